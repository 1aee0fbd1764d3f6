/** Admits requests that present nothing, as anonymous. */
@NullMarked
package dev.postern.passthrough.internal;

import org.jspecify.annotations.NullMarked;
