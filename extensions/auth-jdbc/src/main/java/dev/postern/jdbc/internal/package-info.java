/** Reads the configuration's {@code store} block. */
@NullMarked
package dev.postern.jdbc.internal;

import org.jspecify.annotations.NullMarked;
