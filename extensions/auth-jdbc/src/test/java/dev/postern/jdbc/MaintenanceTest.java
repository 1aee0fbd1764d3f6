package dev.postern.jdbc;

import static dev.postern.jdbc.Fixtures.THINGS;
import static dev.postern.jdbc.Fixtures.execute;
import static dev.postern.jdbc.Fixtures.select;
import static dev.postern.jdbc.Fixtures.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.audit.AuditEvent;
import dev.postern.store.StoreException;
import dev.postern.store.StoreMaintenance;
import dev.postern.store.Write;
import dev.postern.testkit.MovableClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class MaintenanceTest {
    private final MovableClock clock = MovableClock.at("2020-01-01T00:00:00Z");

    @TempDir
    Path folder;

    private JdbcStore.Builder builder(String url) {
        return JdbcStore.builder(url).clock(clock).timeout(Duration.ofMinutes(1));
    }

    @ParameterizedTest
    @EnumSource
    void onlyMigrateChangesTheFirstReleasesSchema(DatabaseProduct product) throws IOException {
        String url = product.releasedDatabase(folder);
        String records = select(url, "SELECT count(*) FROM postern_records");
        try (StoreMaintenance database = builder(url).maintenance()) {
            assertThat(database.verify()).singleElement().asString().contains("version 1", "postern store migrate");
            assertThatThrownBy(database::prune).isInstanceOf(StoreException.class);
            assertThatThrownBy(database::store).isInstanceOf(StoreException.class);
            assertThat(database.schemaVersion()).isOne();
        }

        try (StoreMaintenance database = builder(url).migrate(false).maintenance()) {
            database.migrate();
            database.migrate();

            assertThat(database.verify()).isEmpty();
            assertThat(database.schemaVersion()).isGreaterThan(1);
            assertThat(database.collections()).contains("postern.keys");
            assertThat(select(url, "SELECT count(*) FROM postern_records")).isEqualTo(records);
        }
    }

    @ParameterizedTest
    @EnumSource
    void verifyNamesWhatIsMissing(DatabaseProduct product) throws SQLException {
        String url = product.emptyDatabase(folder);
        try (StoreMaintenance database = builder(url).maintenance()) {
            assertThat(database.verify()).hasSize(1);
            assertThat(folder).isEmptyDirectory();
            database.migrate();
            execute(url, "DROP INDEX postern_records_expiry");
            execute(url, "DELETE FROM postern_head");

            assertThat(database.verify())
                    .containsExactly(
                            "the table or index postern_records_expiry is missing or invalid",
                            "the table postern_head has been emptied");

            execute(url, "INSERT INTO postern_schema (version) VALUES (99)");
            assertThat(database.verify()).singleElement().asString().contains("later release");
            assertThatThrownBy(database::migrate).hasMessageContaining("later release");
        }
    }

    @Test
    void functionsThatABackupLeftOutAreReportedAndRestored() throws SQLException {
        String url = DatabaseProduct.POSTGRESQL.emptyDatabase(folder);
        try (StoreMaintenance database = builder(url).maintenance()) {
            database.migrate();
            execute(url, "DROP FUNCTION postern_commit");
            assertThat(database.verify()).singleElement().asString().contains("functions");

            database.migrate();
            assertThat(database.verify()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void pruneCountsWhatHasExpiredAndKeepsTheRest(DatabaseProduct product) {
        String url = product.emptyDatabase(folder);
        try (JdbcStore store = builder(url).open()) {
            store.commit(List.of(
                    Write.put(THINGS, "old", value("").until(clock.instant().plusSeconds(60))),
                    Write.put(THINGS, "lasting", value(""))));
            store.recordAll(Collections.nCopies(
                    1001, AuditEvent.of("old", clock.instant()).build()));
        }
        clock.advance(Duration.ofDays(2));

        try (StoreMaintenance database = builder(url).maintenance()) {
            assertThat(database.prune()).isEqualTo(Map.of("records", 1L, "changes", 0L, "audit_events", 0L));
        }
        try (StoreMaintenance database =
                builder(url).auditRetention(Duration.ofDays(1)).maintenance()) {
            assertThat(database.prune()).isEqualTo(Map.of("records", 0L, "changes", 0L, "audit_events", 1001L));
            assertThat(database.store().get(THINGS, "lasting")).isPresent();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"postern_schema", "postern_records", "postern_head", "postern_feed", "postern_audit"})
    void aPrimaryKeyThatARestoreLeftOutIsReported(String table) throws SQLException {
        String url = DatabaseProduct.POSTGRESQL.emptyDatabase(folder);
        try (StoreMaintenance database = builder(url).maintenance()) {
            database.migrate();
            execute(url, "CREATE TABLE postern_notes (of_the_host TEXT)");
            execute(url, "ALTER TABLE " + table + " DROP CONSTRAINT " + table + "_pkey");

            assertThat(database.verify()).containsExactly("the table " + table + " has lost its primary key");
        }
    }

    @Test
    void aSqliteTableThatWasCopiedWithoutItsPrimaryKeyIsReported() throws SQLException {
        String url = DatabaseProduct.SQLITE.emptyDatabase(folder);
        try (StoreMaintenance database = builder(url).maintenance()) {
            database.migrate();
            execute(
                    url,
                    "CREATE TABLE copy AS SELECT * FROM postern_head; DROP TABLE postern_head;"
                            + " ALTER TABLE copy RENAME TO postern_head");

            assertThat(database.verify()).containsExactly("the table postern_head has lost its primary key");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"DELETE", "WAL"})
    void verifyLeavesABackupAsItWas(String journalMode) throws IOException {
        String url = DatabaseProduct.SQLITE.emptyDatabase(folder);
        try (StoreMaintenance database = builder(url).maintenance()) {
            database.migrate();
        }
        select(url, "PRAGMA journal_mode = " + journalMode);
        Path file = folder.resolve("auth.db");
        byte[] before = Files.readAllBytes(file);

        try (StoreMaintenance database = builder(url).maintenance()) {
            assertThat(database.schemaVersion()).isGreaterThan(1);
            assertThat(database.verify()).isEmpty();
        }

        assertThat(file).hasBinaryContent(before);
        assertThat(folder.toFile().list()).containsExactly("auth.db");
    }

    @Test
    void verifyReadsALogThatACrashLeftAndDoesNotMergeIt(@TempDir Path copy) throws IOException {
        List<String> files = List.of("auth.db", "auth.db-wal");
        try (JdbcStore store =
                builder(DatabaseProduct.SQLITE.emptyDatabase(folder)).open()) {
            Fixtures.put(store, "first", "");
            store.commit(List.of(Write.put("postern.keysets", "reset", value(""))));
            for (String file : files) {
                Files.copy(folder.resolve(file), copy.resolve(file));
            }
        }
        byte[] before = Files.readAllBytes(copy.resolve("auth.db"));

        try (StoreMaintenance database =
                builder(DatabaseProduct.SQLITE.emptyDatabase(copy)).maintenance()) {
            assertThat(database.verify()).singleElement().asString().contains("unfinished");
        }

        assertThat(copy.resolve("auth.db")).hasBinaryContent(before);
    }
}
