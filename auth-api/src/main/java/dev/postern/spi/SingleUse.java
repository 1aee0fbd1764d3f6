package dev.postern.spi;

import static java.util.Objects.requireNonNull;

import java.time.Instant;

/**
 * A value that admits one request only, such as a nonce. Only its hash is stored.
 *
 * @param namespace names the scheme and whoever chose the value, never the provider: two providers that verify the same
 *     credential must spend the same value
 * @param expiresAt from when the credential is refused anyway, so that the value can be forgotten
 */
public record SingleUse(String namespace, String value, Instant expiresAt) {
    /** Requires every part. */
    public SingleUse {
        requireNonNull(namespace, "namespace");
        requireNonNull(value, "value");
        requireNonNull(expiresAt, "expiresAt");
    }

    /** Leaves out the value, which may be a one-time code. */
    @Override
    public String toString() {
        return "SingleUse[until " + expiresAt + "]";
    }
}
