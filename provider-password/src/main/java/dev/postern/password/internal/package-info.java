/** The {@code password} provider: hashes, lockout, one-time codes, and the accounts' records. */
@NullMarked
package dev.postern.password.internal;

import org.jspecify.annotations.NullMarked;
