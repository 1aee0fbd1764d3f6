package dev.postern.store;

import dev.postern.Origin;

/**
 * A value as a store holds it.
 *
 * @param version changes with every write of this record
 */
public record StoredRecord(String collection, String key, long version, StoredValue value) {
    /** This version of the record, as something that a context can rest on. */
    public Origin asOrigin() {
        return new Origin(collection, key, version);
    }
}
