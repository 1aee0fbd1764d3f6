/** The values that hosts and providers exchange: a request goes in, and a decision comes out. All are immutable. */
@NullMarked
package dev.postern;

import org.jspecify.annotations.NullMarked;
