package dev.postern.registry;

import dev.postern.registry.internal.engine.Expiry;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One collection of a {@link MemoryStore}. Only {@link #findUnexpired} may be called without the store's lock. */
final class MemoryCollection {
    // What the objects and index entries around one record's key and data take up.
    private static final int OVERHEAD = 280;

    private final Map<String, StoredRecord> records = new ConcurrentHashMap<>();
    private final NavigableSet<String> keys = new TreeSet<>();
    private final NavigableSet<StoredRecord> byExpiry =
            new TreeSet<>(Comparator.comparing(MemoryCollection::expiryOf).thenComparing(StoredRecord::key));
    private long bytes;
    private Instant lastRemovedExpiry = Instant.MIN;
    // Until then no record has expired, and a read need not fetch its own expiry from memory.
    private volatile @Nullable Instant firstExpiry;

    Optional<StoredRecord> findUnexpired(String key, InstantSource clock) {
        StoredRecord stored = records.get(key);
        Instant first = firstExpiry;
        return stored == null
                        || (first != null
                                && Expiry.hasPassed(first, clock)
                                && Expiry.hasPassed(expiryOf(stored), clock))
                ? Optional.empty()
                : Optional.of(stored);
    }

    List<StoredRecord> page(String prefix, String after, int limit, InstantSource clock) {
        List<StoredRecord> page = new ArrayList<>();
        for (String key : after.compareTo(prefix) < 0 ? keys.tailSet(prefix, true) : keys.tailSet(after, false)) {
            if (page.size() == limit || !key.startsWith(prefix)) {
                break;
            }
            findUnexpired(key, clock).ifPresent(page::add);
        }
        return List.copyOf(page);
    }

    long bytes() {
        return bytes;
    }

    long growthBy(Write write) {
        if (write.effect() == Write.Effect.NONE) {
            return 0;
        }
        StoredRecord old = records.get(write.key());
        return write.value().map(value -> sizeOf(write.key(), value)).orElse(0L)
                - (old == null ? 0 : sizeOf(old.key(), old.value()));
    }

    void add(StoredRecord stored) {
        records.put(stored.key(), stored);
        keys.add(stored.key());
        if (stored.value().expiresAt().isPresent()) {
            byExpiry.add(stored);
            updateFirstExpiry();
        }
        bytes += sizeOf(stored.key(), stored.value());
    }

    void remove(String key) {
        StoredRecord old = records.remove(key);
        if (old != null) {
            keys.remove(key);
            byExpiry.remove(old);
            updateFirstExpiry();
            bytes -= sizeOf(key, old.value());
        }
    }

    private void updateFirstExpiry() {
        firstExpiry = byExpiry.isEmpty() ? null : expiryOf(byExpiry.first());
    }

    void removeExpired(Instant now) {
        while (!byExpiry.isEmpty() && !now.isBefore(expiryOf(byExpiry.first()))) {
            StoredRecord expired = byExpiry.first();
            lastRemovedExpiry = Collections.max(List.of(lastRemovedExpiry, expiryOf(expired)));
            remove(expired.key());
        }
    }

    /** Whether a record with the write's expiry may have been removed as expired. */
    boolean mayHaveForgotten(Write write) {
        return write.value()
                .flatMap(StoredValue::expiresAt)
                .filter(expiry -> !expiry.isAfter(lastRemovedExpiry))
                .isPresent();
    }

    private static Instant expiryOf(StoredRecord stored) {
        return stored.value().expiresAt().orElse(Instant.MAX);
    }

    private static long sizeOf(String key, StoredValue value) {
        return (long) OVERHEAD + key.length() + value.data().length();
    }
}
