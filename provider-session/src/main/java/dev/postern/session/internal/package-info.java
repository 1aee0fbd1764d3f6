/** The {@code session} provider and its records. */
@NullMarked
package dev.postern.session.internal;

import org.jspecify.annotations.NullMarked;
