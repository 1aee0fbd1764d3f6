package dev.postern.store;

import java.util.List;

/**
 * A stretch of a store's feed of changes.
 *
 * @param cursor where to continue
 */
public record Changes(List<Changes.Key> keys, long cursor) {
    /** A record that was written or deleted. */
    public record Key(String collection, String key) {}

    /** Copies the list. */
    public Changes {
        keys = List.copyOf(keys);
    }
}
