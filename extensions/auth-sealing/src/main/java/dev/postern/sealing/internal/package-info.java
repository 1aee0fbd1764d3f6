/** A Tink keyset, kept in the store under a master key. */
@NullMarked
package dev.postern.sealing.internal;

import org.jspecify.annotations.NullMarked;
