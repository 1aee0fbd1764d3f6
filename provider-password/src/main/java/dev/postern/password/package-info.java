/** Accounts with passwords and one-time codes. Start at {@link dev.postern.password.Accounts}. */
@NullMarked
package dev.postern.password;

import org.jspecify.annotations.NullMarked;
