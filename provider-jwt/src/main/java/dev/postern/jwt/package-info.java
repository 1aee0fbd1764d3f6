/** Tokens of our own. Start at {@link dev.postern.jwt.TokenIssuer}. */
@NullMarked
package dev.postern.jwt;

import org.jspecify.annotations.NullMarked;
