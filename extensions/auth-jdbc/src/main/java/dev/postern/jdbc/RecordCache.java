package dev.postern.jdbc;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.postern.store.Changes;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the database last said about keys. Hits take no lock. Everything else takes one briefly, and does no I/O under it.
 *
 * <p>The danger is a read that overlaps a change, and stores the old value after the change has been evicted. So each
 * eviction counts itself in the key's stripe, and a read stores its result only if that count has not moved.
 */
final class RecordCache {
    static final long MAX_LAG = Duration.ofSeconds(1).toNanos();
    private static final int STRIPES = 4096;
    private static final int BYTES_PER_WEIGHT = 1024;

    // Unauthenticated clients choose which absent keys are looked up, so those have a separate cache.
    private final Cache<Changes.Key, Optional<StoredRecord>> present;
    private final Cache<Changes.Key, Boolean> absent;
    // Single-use values and counters are not in the feed, so each is kept only for as long as the feed may lag.
    private final Cache<Changes.Key, Expiring> ephemeral;
    private final long[] evictions = new long[STRIPES];
    private final int[] commitsInProgress = new int[STRIPES];
    // By elapsed time. The injected clock may stand still or leap, and a wall clock may be set back.
    private volatile long freshUntil = System.nanoTime();
    private boolean closed;

    private record Expiring(Optional<StoredRecord> found, long freshUntil) {}

    RecordCache(int size) {
        ephemeral =
                Caffeine.newBuilder().maximumSize(size).executor(Runnable::run).build();
        present = Caffeine.newBuilder()
                .maximumWeight(size)
                .weigher(RecordCache::weight)
                .executor(Runnable::run)
                .build();
        absent = Caffeine.newBuilder().maximumSize(size).executor(Runnable::run).build();
    }

    private static int weight(Changes.Key key, Optional<StoredRecord> found) {
        return 1 + found.orElseThrow().value().data().length() / BYTES_PER_WEIGHT;
    }

    Optional<StoredRecord> get(Changes.Key key, Function<List<Changes.Key>, List<StoredRecord>> database) {
        Optional<StoredRecord> hit = cached(key);
        return hit != null ? hit : load(List.of(key), database).stream().findFirst();
    }

    /** The records that have these keys. Those that are not cached are read together. */
    List<StoredRecord> getAll(List<Changes.Key> keys, Function<List<Changes.Key>, List<StoredRecord>> database) {
        List<StoredRecord> found = new ArrayList<>();
        List<Changes.Key> misses = new ArrayList<>();
        for (Changes.Key key : keys) {
            Optional<StoredRecord> hit = cached(key);
            if (hit == null) {
                misses.add(key);
            } else {
                hit.ifPresent(found::add);
            }
        }
        for (int start = 0; start < misses.size(); start += Store.MAX_PAGE) {
            found.addAll(load(misses.subList(start, Math.min(misses.size(), start + Store.MAX_PAGE)), database));
        }
        return found;
    }

    /** Null if the database must be asked. A hit allocates nothing. */
    @SuppressWarnings("NullableOptional")
    private @Nullable Optional<StoredRecord> cached(Changes.Key key) {
        long now = System.nanoTime();
        if (now - freshUntil >= 0) {
            return null;
        }
        Optional<StoredRecord> hit = present.getIfPresent(key);
        if (hit != null) {
            return hit;
        }
        if (Store.isEphemeral(key.collection())) {
            Expiring entry = ephemeral.getIfPresent(key);
            return entry != null && now - entry.freshUntil() < 0 ? entry.found() : null;
        }
        return absent.getIfPresent(key) != null ? Optional.empty() : null;
    }

    private List<StoredRecord> load(List<Changes.Key> keys, Function<List<Changes.Key>, List<StoredRecord>> database) {
        Map<Changes.Key, Long> unanswered = new HashMap<>();
        keys.stream().filter(KeyEncoding::isPossible).forEach(key -> unanswered.put(key, evictionCount(key)));
        if (unanswered.isEmpty()) {
            return List.of();
        }
        long startedAt = System.nanoTime();
        List<StoredRecord> found = database.apply(List.copyOf(unanswered.keySet()));
        for (StoredRecord stored : found) {
            Changes.Key key = new Changes.Key(stored.collection(), stored.key());
            putIfUnchanged(key, Optional.of(stored), requireNonNull(unanswered.remove(key)), startedAt);
        }
        unanswered.forEach((key, before) -> putIfUnchanged(key, Optional.empty(), before, startedAt));
        return found;
    }

    private synchronized long evictionCount(Changes.Key key) {
        return evictions[stripe(key)];
    }

    private synchronized void putIfUnchanged(
            Changes.Key key, Optional<StoredRecord> found, long evictionsBefore, long readAt) {
        if (evictions[stripe(key)] != evictionsBefore || commitsInProgress[stripe(key)] > 0) {
            return;
        }
        if (Store.isEphemeral(key.collection())) {
            ephemeral.put(key, new Expiring(found, readAt + MAX_LAG));
        } else if (found.isPresent()) {
            absent.invalidate(key);
            present.put(key, found);
        } else {
            present.invalidate(key);
            absent.put(key, true);
        }
    }

    /**
     * Keeps the keys out of the cache while a commit runs, so that no reader sees half of it. They stay out if it fails,
     * since the likely reason is a change that the feed has yet to bring.
     */
    <T> T changing(List<Changes.Key> keys, Supplier<T> commit) {
        countCommit(keys, 1);
        try {
            return commit.get();
        } finally {
            countCommit(keys, -1);
        }
    }

    private synchronized void countCommit(List<Changes.Key> keys, int step) {
        keys.forEach(key -> commitsInProgress[stripe(key)] += step);
        evict(keys);
    }

    synchronized void evict(List<Changes.Key> keys) {
        for (Changes.Key key : keys) {
            evictions[stripe(key)]++;
            present.invalidate(key);
            absent.invalidate(key);
            ephemeral.invalidate(key);
        }
    }

    synchronized void evictAll() {
        Arrays.setAll(evictions, stripe -> evictions[stripe] + 1);
        present.invalidateAll();
        absent.invalidateAll();
        ephemeral.invalidateAll();
    }

    /** Says that all that was committed before this {@link System#nanoTime} has been evicted. */
    synchronized void markSyncedAt(long time) {
        if (!closed) {
            freshUntil = time + MAX_LAG;
        }
    }

    synchronized void close() {
        closed = true;
        freshUntil = System.nanoTime();
    }

    private static int stripe(Changes.Key key) {
        return Math.floorMod(key.hashCode(), STRIPES);
    }
}
