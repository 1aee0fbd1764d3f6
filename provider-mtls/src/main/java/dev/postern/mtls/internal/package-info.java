/** Verifies client certificates by RFC 5280, and SPIFFE ids by the X.509-SVID standard. */
@NullMarked
package dev.postern.mtls.internal;

import org.jspecify.annotations.NullMarked;
