package dev.postern;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * A record that a context rests on, such as the API key behind a session. The registry refuses the context as
 * {@link Reason#REVOKED} once that record is gone or has another version.
 *
 * @param collection a collection of the {@link dev.postern.store.Store}, unless the origin is {@link #configured}
 */
public record Origin(String collection, String key, long version) {
    // No collection's name holds a colon.
    private static final String CONFIGURED = "provider:";

    /** Requires every part. */
    public Origin {
        requireNonNull(collection, "collection");
        requireNonNull(key, "key");
    }

    /**
     * A credential that stands in a provider's settings or files, not in the store. The registry asks that provider's
     * {@link dev.postern.spi.AuthProvider#stillHolds}.
     *
     * @param entry everything that is said about the credential, of which a hash becomes the version
     */
    public static Origin configured(String provider, String key, String entry) {
        return new Origin(
                CONFIGURED + provider,
                key,
                ByteBuffer.wrap(Bytes.sha256(entry.getBytes(UTF_8)).toArray()).getLong());
    }

    /** A {@linkplain #configured(String, String, String) configured} credential of which the key says all, as a fingerprint does. */
    public static Origin configured(String provider, String key) {
        return new Origin(CONFIGURED + provider, key, 0);
    }

    /** The provider's name, if the origin is {@link #configured}. */
    public Optional<String> provider() {
        return collection.startsWith(CONFIGURED)
                ? Optional.of(collection.substring(CONFIGURED.length()))
                : Optional.empty();
    }
}
