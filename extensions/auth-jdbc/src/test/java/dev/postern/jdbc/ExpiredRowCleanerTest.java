package dev.postern.jdbc;

import static dev.postern.jdbc.Fixtures.THINGS;
import static dev.postern.jdbc.Fixtures.execute;
import static dev.postern.jdbc.Fixtures.put;
import static dev.postern.jdbc.Fixtures.select;
import static dev.postern.jdbc.Fixtures.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.audit.AuditEvent;
import dev.postern.audit.AuditQuery;
import dev.postern.registry.AuthRegistry;
import dev.postern.store.Changes;
import dev.postern.store.StoreMaintenance;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import dev.postern.testkit.MovableClock;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExpiredRowCleanerTest {
    private final MovableClock clock = MovableClock.at("2020-01-01T00:00:00Z");

    @TempDir
    Path folder;

    private Write expiring(String key, Instant at) {
        return Write.put(THINGS, key, value("").until(at));
    }

    @ParameterizedTest
    @EnumSource
    void expiredRecordsAndOldEventsGoAndTheRestStay(DatabaseProduct product) {
        String url = product.emptyDatabase(folder);
        try (JdbcStore store = JdbcStore.builder(url)
                .clock(clock)
                .auditRetention(Duration.ofDays(1))
                .open()) {
            Instant start = clock.instant();
            store.commit(IntStream.range(0, 1200)
                    .mapToObj(i -> expiring("old" + i, start.plusSeconds(60)))
                    .toList());
            store.commit(
                    List.of(expiring("live", start.plus(Duration.ofDays(3))), Write.put(THINGS, "lasting", value(""))));
            store.recordAll(
                    Collections.nCopies(1200, AuditEvent.of("old", start).build()));
            store.record(AuditEvent.of("recent", start.plus(Duration.ofDays(1))).build());
            clock.advance(Duration.ofDays(2));

            store.cleaner().deleteExpired();

            assertThat(select(url, "SELECT count(*) FROM postern_records")).isEqualTo("2");
            assertThat(store.list(THINGS, "", "", 10))
                    .extracting(StoredRecord::key)
                    .containsExactly("lasting", "live");
            assertThat(store.search(AuditQuery.all(), "", 10).items())
                    .extracting(AuditEvent::type)
                    .containsExactly("recent");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aClockFarAheadDeletesNothingThatIsLiveByTheDatabases(DatabaseProduct product) {
        try (JdbcStore store =
                JdbcStore.builder(product.emptyDatabase(folder)).clock(clock).open()) {
            store.commit(List.of(expiring("k", Instant.parse("2900-01-01T00:00:00Z"))));
            store.record(
                    AuditEvent.of("kept without a retention", Instant.EPOCH).build());
            clock.set(Instant.parse("3000-01-01T00:00:00Z"));

            store.cleaner().deleteExpired();

            clock.set(Instant.EPOCH);
            assertThat(store.list(THINGS, "", "", 10)).hasSize(1);
            assertThat(store.search(AuditQuery.all(), "", 10).items()).hasSize(1);
        }
    }

    @ParameterizedTest
    @EnumSource
    void theFeedIsCutToItsLengthAndSaysWhatItHasForgotten(DatabaseProduct product) throws Exception {
        String url = product.emptyDatabase(folder);
        try (JdbcStore store = JdbcStore.builder(url).open()) {
            store.commit(IntStream.range(0, 1500)
                    .mapToObj(i -> Write.put(THINGS, "k%04d".formatted(i), value("")))
                    .toList());
            assertThat(store.cursor()).isEqualTo(1500);
            // As if that many more changes had been made.
            execute(url, "UPDATE postern_head SET seq = " + (ExpiredRowCleaner.FEED_LENGTH + 1199));
            put(store, "last", "a");
            assertThat(store.cursor()).isEqualTo(ExpiredRowCleaner.FEED_LENGTH + 1200);

            store.cleaner().deleteExpired();

            assertThat(store.changesSince(1199, 1)).isEmpty();
            assertThat(store.changesSince(1200, 1).orElseThrow().keys())
                    .containsExactly(new Changes.Key(THINGS, "k1200"));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aNonceThatWasDeletedWhileBothClocksWereAheadCannotBeReplayed(DatabaseProduct product) {
        String url = product.emptyDatabase(folder);
        try (AuthRegistry auth =
                Fixtures.node(Map.of("url", url, "timeout", "1m"), clock).build()) {
            assertThat(Fixtures.answer(auth, "nonce_1")).isEqualTo("allowed");
            // The real time is years ahead of the registry's.
            try (StoreMaintenance database =
                    JdbcStore.builder(url).timeout(Duration.ofMinutes(1)).maintenance()) {
                assertThat(database.prune()).containsEntry("records", 1L);
            }

            assertThat(Fixtures.answer(auth, "nonce_1")).isEqualTo("store_unavailable");

            clock.advance(Duration.ofSeconds(1));
            assertThat(Fixtures.answer(auth, "nonce_2")).isEqualTo("allowed");
            assertThat(Fixtures.answer(auth, "nonce_2")).isEqualTo("replayed");
        }
    }

    @ParameterizedTest
    @EnumSource
    void deletingAnOlderNonceLaterDoesNotLetANewerOneBeReplayed(DatabaseProduct product) {
        try (JdbcStore store =
                JdbcStore.builder(product.emptyDatabase(folder)).clock(clock).open()) {
            Instant start = clock.instant();
            List<Write> use =
                    List.of(Write.insert("postern.spent", "new", value("").until(start.plusMillis(60_500))));
            store.commit(use);
            clock.advance(Duration.ofDays(1));
            store.cleaner().deleteExpired();
            store.commit(List.of(Write.put("postern.spent", "old", value("").until(start))));
            assertThat(store.cleaner().deleteExpired()).containsEntry("records", 1L);
            clock.set(start);

            assertThatThrownBy(() -> store.commit(use)).hasMessageContaining("might be a replay");
            assertThat(store.get("postern.spent", "new")).isEmpty();
        }
    }
}
