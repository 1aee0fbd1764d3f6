package dev.postern.jdbc;

import dev.postern.store.StoreException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Deletes expired records, old changes and old audit events, in batches that keep no commit waiting for long. */
final class ExpiredRowCleaner {
    static final int FEED_LENGTH = 100_000;

    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.jdbc");
    private static final int BATCH = 1000;
    private static final Duration INITIAL_DELAY = Duration.ofSeconds(10);
    private static final Duration INTERVAL = Duration.ofMinutes(1);

    private final Database database;
    private final InstantSource clock;
    private final Optional<Duration> auditRetention;

    ExpiredRowCleaner(Database database, InstantSource clock, Optional<Duration> auditRetention) {
        this.database = database;
        this.clock = clock;
        this.auditRetention = auditRetention;
    }

    void start(ScheduledExecutorService timer) {
        Future<?> unused = timer.scheduleWithFixedDelay(
                this::tick, INITIAL_DELAY.toMillis(), INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void tick() {
        try {
            deleteExpired();
        } catch (RuntimeException e) {
            // An outage has been reported already.
            if (database.problem().isEmpty()) {
                LOG.warn(
                        "Expired rows could not be deleted from the store, and the next run will try again: {}",
                        e instanceof StoreException
                                ? e.getMessage()
                                : e.getClass().getName());
            }
        }
    }

    /** Returns how many rows of each kind it deleted. */
    Map<String, Long> deleteExpired() {
        // One node whose clock is far ahead must not delete what is live for all the others.
        long now = Math.min(
                clock.instant().getEpochSecond(),
                database.read(sql -> sql.number(sql.dialect().now())));
        // Both may be ahead, as they are one clock with SQLite.
        long replayMark = ReplayMark.raise(database, clock, now);
        long oldestKept = database.read(ChangeFeedTable::last).seq() - FEED_LENGTH;
        Map<String, Long> deleted = new LinkedHashMap<>();
        deleted.put("records", inBatches(sql -> RecordTable.deleteExpired(sql, now, replayMark, BATCH)));
        deleted.put("changes", inBatches(sql -> ChangeFeedTable.deleteExpired(sql, oldestKept, BATCH)));
        deleted.put(
                "audit_events",
                auditRetention
                        .map(age -> inBatches(sql -> AuditTable.deleteExpired(sql, now - age.toSeconds(), BATCH)))
                        .orElse(0L));
        return deleted;
    }

    private long inBatches(Database.Work<Integer> deletion) {
        long total = 0;
        int deleted;
        do {
            deleted = database.write(deletion);
            total += deleted;
        } while (deleted == BATCH);
        return total;
    }
}
