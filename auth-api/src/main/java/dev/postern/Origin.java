package dev.postern;

import static java.util.Objects.requireNonNull;

/**
 * A record in the {@link dev.postern.store.Store} that a context rests on, such as the API key behind a session. The
 * registry refuses the context as {@link Reason#REVOKED} once that record is gone or has another version.
 */
public record Origin(String collection, String key, long version) {
    /** Requires every part. */
    public Origin {
        requireNonNull(collection, "collection");
        requireNonNull(key, "key");
    }
}
