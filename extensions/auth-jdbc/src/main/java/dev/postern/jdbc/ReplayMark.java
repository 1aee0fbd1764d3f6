package dev.postern.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Bytes;
import dev.postern.store.Changes;
import dev.postern.store.RecordCodec;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.sql.SQLException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;

/**
 * The latest second of expiry among the single-use values that have been deleted. A replay has the expiry of the first
 * use, so refusing what expires by then stops it even if a wrong clock had that use deleted early.
 */
final class ReplayMark {
    static final String SPENT = "postern.spent";

    private static final String COLLECTION = "postern.pruned";
    private static final int FORMAT = 1;
    private static final long NONE = Long.MIN_VALUE;

    private ReplayMark() {}

    /** Throws if the commit spends a value whose earlier use may have been deleted. */
    static void check(Store store, List<Write> commit) {
        for (Write write : commit) {
            Optional<Instant> expiry = write.value().flatMap(StoredValue::expiresAt);
            if (write.collection().equals(SPENT) && write.expectedVersion().isPresent() && expiry.isPresent()) {
                long mark = secondOf(store.get(COLLECTION, SPENT));
                if (expiry.get().getEpochSecond() <= mark) {
                    throw new StoreException("a clock is or was wrong: used values that were to be kept until "
                            + Instant.ofEpochSecond(mark)
                            + " have been deleted, so this single-use value might be a replay");
                }
            }
        }
    }

    /**
     * Raises the mark over the values that expired before this second, and waits until no node's cache has an older
     * one. Returns the last second whose values may now be deleted.
     */
    static long raise(Database database, InstantSource clock, long now) {
        long latest = database.read(sql -> latestBefore(sql, now));
        if (latest == NONE) {
            return NONE;
        }
        Optional<StoredRecord> stored = database.read(sql -> RecordTable.find(sql, new Changes.Key(COLLECTION, SPENT)));
        // It is written even if it stays, so that it is durable before anything is deleted.
        Instant mark = Instant.ofEpochSecond(Math.max(latest, secondOf(stored)));
        Write write = Write.put(COLLECTION, SPENT, StoredValue.of(FORMAT, Bytes.of(mark.toString())))
                .ifVersion(stored.map(StoredRecord::version).orElse(Write.ABSENT));
        List<OptionalLong> versions =
                database.write(sql -> sql.dialect().commits(clock).run(sql, () -> List.of(List.of(write))));
        if (versions.get(0).isEmpty()) {
            // Another node is deleting them.
            return NONE;
        }
        try {
            TimeUnit.NANOSECONDS.sleep(RecordCache.MAX_LAG);
            return latest;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return NONE;
        }
    }

    private static long latestBefore(SqlSession sql, long second) throws SQLException {
        return sql.one(
                "SELECT max(expires_second) FROM postern_records WHERE collection = ? AND expires_second < ?",
                row -> row.getObject(1) == null ? NONE : row.getLong(1),
                SPENT,
                second);
    }

    private static long secondOf(Optional<StoredRecord> stored) {
        return stored.map(found -> RecordCodec.decode(
                        found.value(),
                        FORMAT,
                        "the record of deleted single-use values",
                        data -> Instant.parse(new String(data, UTF_8)).getEpochSecond()))
                .orElse(NONE);
    }
}
