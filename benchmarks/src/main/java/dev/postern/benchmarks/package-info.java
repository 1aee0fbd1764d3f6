/** Measures Postern beside its peers. Only ratios within one run mean anything. */
@NullMarked
package dev.postern.benchmarks;

import org.jspecify.annotations.NullMarked;
