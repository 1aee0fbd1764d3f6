package dev.postern.password;

import dev.postern.Secret;

/**
 * What an authenticator needs. It cannot be had again.
 *
 * @param uri the {@code otpauth:} URI, for a QR code
 * @param key the same secret in base32, for typing
 */
public record TotpEnrollment(Secret uri, Secret key) {}
