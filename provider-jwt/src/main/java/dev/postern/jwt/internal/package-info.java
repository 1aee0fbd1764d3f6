/** Verifies JSON Web Tokens (RFC 7519) by the practices of RFC 8725. */
@NullMarked
package dev.postern.jwt.internal;

import org.jspecify.annotations.NullMarked;
