package dev.postern.registry;

import static java.util.Objects.requireNonNull;

import dev.postern.registry.internal.engine.replay.StoredValues;
import dev.postern.spi.Blocking;
import dev.postern.store.Changes;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.StampedLock;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * An in-memory {@link Store}, which a registry uses by default. Its contents are lost on restart, and other nodes
 * cannot see them. Each collection has its own size limit, so that a flood of nonces cannot leave a revocation without
 * room. It is thread-safe and does no I/O.
 */
public final class MemoryStore implements Store {
    private static final long DEFAULT_BUDGET = 64 << 20;
    private static final int MAX_COLLECTIONS = 256;
    private static final int FEED_LENGTH = 16_384;

    private final InstantSource clock;
    private final long budget;
    private final StampedLock lock = new StampedLock();
    private final Map<String, MemoryCollection> collections = new ConcurrentHashMap<>();
    private final Changes.Key[] feed = new Changes.Key[FEED_LENGTH];
    private volatile long cursor;
    private long version;

    /** Creates a store whose collections hold about 64 MiB each. */
    public MemoryStore(InstantSource clock) {
        this(clock, DEFAULT_BUDGET);
    }

    /**
     * Creates a store with the given size limit.
     *
     * @param clock the clock by which records expire
     * @param bytesPerCollection roughly how much heap a collection may use before it refuses writes
     * @throws IllegalArgumentException if the limit is not positive
     */
    public MemoryStore(InstantSource clock, long bytesPerCollection) {
        if (bytesPerCollection <= 0) {
            throw new IllegalArgumentException("A collection needs room for at least one byte");
        }
        this.clock = requireNonNull(clock, "clock");
        budget = bytesPerCollection;
    }

    @Override
    public Optional<StoredRecord> get(String collection, String key) {
        // No lock is taken unless a commit is under way.
        long stamp = lock.tryOptimisticRead();
        Optional<StoredRecord> found = find(collection, key);
        return lock.validate(stamp) ? found : withReadLock(() -> find(collection, key));
    }

    private Optional<StoredRecord> find(String collection, String key) {
        MemoryCollection records = collections.get(collection);
        return records == null ? Optional.empty() : records.findUnexpired(key, clock);
    }

    @Override
    public List<StoredRecord> list(String collection, String prefix, String after, int limit) {
        checkPage(limit);
        MemoryCollection records = collections.get(collection);
        return records == null ? List.of() : withReadLock(() -> records.page(prefix, after, limit, clock));
    }

    @Override
    public OptionalLong commit(List<Write> writes) {
        Blocking.require();
        if (writes.isEmpty()
                || (writes.size() > 1
                        && writes.stream().map(MemoryStore::keyOf).distinct().count() < writes.size())) {
            throw new IllegalArgumentException("A commit needs at least one write, and at most one for each key");
        }
        long stamp = lock.writeLock();
        try {
            for (Write write : writes) {
                if (!conditionHolds(write)) {
                    return OptionalLong.empty();
                }
            }
            makeRoomFor(writes);
            version++;
            for (Write write : writes) {
                if (write.effect() != Write.Effect.NONE) {
                    apply(write);
                }
            }
            return OptionalLong.of(version);
        } finally {
            lock.unlockWrite(stamp);
        }
    }

    private boolean conditionHolds(Write write) {
        return write.expectedVersion().isEmpty()
                || write.expectedVersion().getAsLong()
                        == find(write.collection(), write.key())
                                .map(StoredRecord::version)
                                .orElse(Write.ABSENT);
    }

    private void makeRoomFor(List<Write> writes) {
        Instant now = clock.instant();
        Map<String, Long> growth = new HashMap<>();
        for (Write write : writes) {
            MemoryCollection records = collectionOf(write.collection());
            records.removeExpired(now);
            // A replay has the expiry of the first use, which a clock that ran ahead may have had removed.
            if (write.collection().equals(StoredValues.SPENT) && records.mayHaveForgotten(write)) {
                throw new StoreException("a clock is or was wrong, so this single-use value might be a replay");
            }
            growth.merge(write.collection(), records.growthBy(write), Long::sum);
        }
        growth.forEach((collection, bytes) -> {
            if (bytes > budget - collectionOf(collection).bytes()) {
                throw new StoreException("the memory store's collection " + collection + " is full");
            }
        });
    }

    private MemoryCollection collectionOf(String collection) {
        if (collections.size() >= MAX_COLLECTIONS && !collections.containsKey(collection)) {
            throw new StoreException("the memory store has " + MAX_COLLECTIONS + " collections already");
        }
        return collections.computeIfAbsent(collection, unused -> new MemoryCollection());
    }

    private void apply(Write write) {
        MemoryCollection records = collectionOf(write.collection());
        records.remove(write.key());
        write.value()
                .ifPresent(value -> records.add(new StoredRecord(write.collection(), write.key(), version, value)));
        long position = cursor;
        feed[(int) (position % FEED_LENGTH)] = keyOf(write);
        cursor = position + 1;
    }

    @Override
    public boolean isNonBlocking() {
        return true;
    }

    @Override
    public long cursor() {
        return cursor;
    }

    @Override
    public Optional<Changes> changesSince(long since, int limit) {
        checkPage(limit);
        return withReadLock(() -> {
            if (since < Math.max(0, cursor - FEED_LENGTH) || since > cursor) {
                return Optional.empty();
            }
            long end = Math.min(cursor, since + limit);
            return Optional.of(new Changes(
                    LongStream.range(since, end)
                            .mapToObj(at -> feed[(int) (at % FEED_LENGTH)])
                            .toList(),
                    end));
        });
    }

    private <T> T withReadLock(Supplier<T> read) {
        long stamp = lock.readLock();
        try {
            return read.get();
        } finally {
            lock.unlockRead(stamp);
        }
    }

    private static Changes.Key keyOf(Write write) {
        return new Changes.Key(write.collection(), write.key());
    }

    private static void checkPage(int limit) {
        if (limit < 1 || limit > MAX_PAGE) {
            throw new IllegalArgumentException("A page holds 1 to " + MAX_PAGE + " entries");
        }
    }
}
