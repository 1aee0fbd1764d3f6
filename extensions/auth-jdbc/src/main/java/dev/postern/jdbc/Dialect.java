package dev.postern.jdbc;

import dev.postern.store.Write;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;

/** The little in which the two databases' SQL differs. */
enum Dialect {
    SQLITE,
    POSTGRESQL;

    /** Starts a transaction that will write. */
    String begin(Duration idleTimeout, Duration lockTimeout) {
        return switch (this) {
            case SQLITE -> "BEGIN IMMEDIATE";
            // A commit must see what the one before it wrote, whatever the server's default isolation. A node that
            // freezes must not keep its locks. What is acknowledged must be on disk, and the server must send its
            // warning if it stops waiting for a standby. No setting outlasts the transaction, as a pooler requires.
            case POSTGRESQL ->
                "BEGIN ISOLATION LEVEL READ COMMITTED;"
                        + " SELECT set_config('idle_in_transaction_session_timeout', '" + idleTimeout.toMillis()
                        + "', true), set_config('lock_timeout', '" + lockTimeout.toMillis() + "', true),"
                        + " set_config('client_min_messages', 'warning', true),"
                        + " set_config('synchronous_commit',"
                        + " replace(current_setting('synchronous_commit'), 'off', 'on'), true)";
        };
    }

    BatchQueue.Handler<List<Write>, OptionalLong> commits(InstantSource clock) {
        return this == SQLITE ? new SqliteCommits(clock) : new PostgresCommits(clock);
    }

    /** Makes a subquery lock its rows, and pass over those that are locked. */
    String skipLocked() {
        return this == SQLITE ? "" : " FOR UPDATE SKIP LOCKED";
    }

    /** An expression that changes when the server restarts, or another takes its place. */
    String serverId() {
        return this == SQLITE ? "''" : "extract(epoch FROM pg_postmaster_start_time())";
    }

    /** Keeps other nodes from migrating until the transaction ends, unless beginning it has done that. */
    Optional<String> migrationLock() {
        return switch (this) {
            case SQLITE -> Optional.empty();
            // The number is "postern" in ASCII.
            case POSTGRESQL -> Optional.of("SELECT pg_advisory_xact_lock(" + 0x706f737465726eL + ")");
        };
    }

    /** Counts the tables named {@code postern_schema}. */
    String countSchemaTables() {
        return switch (this) {
            case SQLITE -> "SELECT count(*) FROM sqlite_master WHERE name = 'postern_schema'";
            case POSTGRESQL ->
                "SELECT count(*) FROM pg_catalog.pg_tables WHERE tablename = 'postern_schema'"
                        + " AND schemaname = ANY (current_schemas(false))";
        };
    }

    /** Selects the names of the tables and the usable indexes. */
    String tablesAndIndexes() {
        return switch (this) {
            case SQLITE -> "SELECT name FROM sqlite_master";
            // An index whose concurrent build failed stays behind, and is never used.
            case POSTGRESQL ->
                "SELECT relname FROM pg_catalog.pg_class c LEFT JOIN pg_catalog.pg_index i ON i.indexrelid = c.oid"
                        + " WHERE relname LIKE 'postern%' AND pg_table_is_visible(c.oid) AND indisvalid IS NOT FALSE";
        };
    }

    /** Selects the names of the tables that have no primary key. */
    String tablesWithoutPrimaryKey() {
        return switch (this) {
            case SQLITE ->
                "SELECT name FROM sqlite_master t WHERE type = 'table' AND name LIKE 'postern%'"
                        + " AND NOT EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE pk > 0) ORDER BY name";
            // pg_restore adds the keys last, after the rows.
            case POSTGRESQL ->
                "SELECT relname FROM pg_catalog.pg_class c WHERE relkind IN ('r', 'p') AND relname LIKE 'postern%'"
                        + " AND pg_table_is_visible(c.oid) AND NOT EXISTS (SELECT 1 FROM pg_catalog.pg_index"
                        + " WHERE indrelid = c.oid AND indisprimary AND indisvalid) ORDER BY relname";
        };
    }

    /** Selects the database's own time, in seconds since 1970. */
    String now() {
        return switch (this) {
            case SQLITE -> "SELECT unixepoch()";
            case POSTGRESQL -> "SELECT floor(extract(epoch FROM now()))::bigint";
        };
    }

    /** SQLite lets one connection write, and makes the others poll for their turn. */
    int writerCount(int connections) {
        return this == SQLITE ? 1 : connections / 2;
    }

    /** The product's name, in lower case. */
    String product() {
        return name().toLowerCase(Locale.ROOT);
    }
}
