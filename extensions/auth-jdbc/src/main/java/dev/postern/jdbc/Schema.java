package dev.postern.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The numbered migrations. Each file records its own number, so it does not matter what applies it. */
final class Schema {
    private static final String FOLDER = "META-INF/postern/migrations/";
    private static final List<String> MIGRATIONS =
            List.of("V1__records_feed_and_audit.sql", "V2__concurrent_commits.sql");
    private static final String FUNCTIONS = "R__functions.sql";
    private static final int VERSION = MIGRATIONS.size();
    private static final Duration MIGRATION_TIMEOUT = Duration.ofMinutes(5);
    private static final Pattern DEFINITION =
            Pattern.compile("(?m)^ *(CREATE|DROP) (?:UNIQUE )?(?:TABLE|INDEX) (?:IF (?:NOT )?EXISTS )?(\\w+)");

    private final Dialect dialect;
    private final boolean migrate;

    Schema(Dialect dialect, boolean migrate) {
        this.dialect = dialect;
        this.migrate = migrate;
    }

    /** Brings the database to this release's version. If it is there already, that takes no lock and no privilege. */
    void prepare(Database database) throws DatabaseFailure {
        if (database.probe(sql -> versionOf(sql) < VERSION || lacksFunctions(sql))) {
            database.probe(this::migrate, MIGRATION_TIMEOUT);
        }
    }

    /** The version that the database has, or 0 if it has no schema. */
    long storedVersion(SqlSession sql) throws SQLException {
        if (!sql.product().equalsIgnoreCase(dialect.product())) {
            throw DatabaseFailure.permanent("the DataSource must lead to PostgreSQL; SQLite is opened by its URL");
        }
        return sql.number(dialect.countSchemaTables()) == 0 ? 0 : recorded(sql);
    }

    private long versionOf(SqlSession sql) throws SQLException {
        long version = storedVersion(sql);
        if (version > VERSION || (version < VERSION && !migrate)) {
            throw mismatch(version);
        }
        return version;
    }

    /** What is wrong with the database for this release. This only reads. */
    List<String> problems(SqlSession sql) throws SQLException {
        long version = storedVersion(sql);
        if (version != VERSION) {
            return List.of(mismatch(version).why());
        }
        List<String> problems = new ArrayList<>();
        Set<String> expected = tablesAndIndexes();
        Set<String> missing = new TreeSet<>(expected);
        sql.query(dialect.tablesAndIndexes(), row -> missing.remove(row.getString(1)));
        missing.forEach(name -> problems.add("the table or index " + name + " is missing or invalid"));
        sql.query(dialect.tablesWithoutPrimaryKey(), row -> row.getString(1)).stream()
                .filter(expected::contains)
                .forEach(table -> problems.add("the table " + table + " has lost its primary key"));
        for (String table : List.of("postern_head", "postern_feed")) {
            if (!missing.contains(table)
                    && sql.query("SELECT 1 FROM " + table + " LIMIT 1", row -> 1)
                            .isEmpty()) {
                problems.add("the table " + table + " has been emptied");
            }
        }
        if (hasTooFewFunctions(sql)) {
            problems.add(missingFunctions().why());
        }
        if (dialect == Dialect.SQLITE
                && !sql.one("PRAGMA integrity_check(1)", row -> row.getString(1))
                        .equals("ok")) {
            problems.add("the database's file fails SQLite's integrity_check; restore a backup");
        }
        return problems;
    }

    /** The names of what the migrations leave behind. */
    private Set<String> tablesAndIndexes() throws DatabaseFailure {
        Set<String> names = new TreeSet<>();
        for (String file : MIGRATIONS) {
            for (Matcher statement = DEFINITION.matcher(text(file)); statement.find(); ) {
                if (statement.group(1).equals("CREATE")) {
                    names.add(statement.group(2));
                } else {
                    names.remove(statement.group(2));
                }
            }
        }
        return names;
    }

    /** A backup of the tables alone leaves the functions out. */
    private boolean hasTooFewFunctions(SqlSession sql) throws SQLException {
        return dialect == Dialect.POSTGRESQL
                && sql.number("SELECT count(to_regproc(name)) FROM unnest("
                                + "ARRAY['postern_commit', 'postern_pending', 'postern_number_changes']) name")
                        < 3;
    }

    private boolean lacksFunctions(SqlSession sql) throws SQLException {
        boolean lacks = hasTooFewFunctions(sql);
        if (lacks && !migrate) {
            throw missingFunctions();
        }
        return lacks;
    }

    private DatabaseFailure missingFunctions() {
        return DatabaseFailure.permanent("the database lacks Postern's functions; run postern store migrate, apply "
                + folder() + "/" + FUNCTIONS + " of auth-jdbc, or set migrate to true");
    }

    private int migrate(SqlSession sql) throws SQLException {
        sql.begin();
        Optional<String> lock = dialect.migrationLock();
        if (lock.isPresent()) {
            sql.execute(lock.get());
        }
        int version = (int) versionOf(sql);
        // A store in the default schema is more likely a lost search path than a second store that is wanted.
        if (version == 0
                && dialect == Dialect.POSTGRESQL
                && sql.number("SELECT count(*) FROM pg_catalog.pg_tables WHERE tablename = 'postern_schema'"
                                + " AND current_setting('search_path') = '\"$user\", public'")
                        > 0) {
            throw outsideSearchPath();
        }
        for (String file : MIGRATIONS.subList(version, VERSION)) {
            sql.script(text(file));
        }
        if (dialect == Dialect.POSTGRESQL && (version < VERSION || lacksFunctions(sql))) {
            sql.script(text(FUNCTIONS));
        }
        sql.commit();
        return VERSION;
    }

    /** Returns the {@linkplain Dialect#serverId server's id}, unless another node has migrated the database. */
    String checkUnchanged(SqlSession sql) throws SQLException {
        return sql.one("SELECT coalesce(max(version), 0), " + dialect.serverId() + " FROM postern_schema", row -> {
            if (row.getLong(1) != VERSION) {
                throw mismatch(row.getLong(1));
            }
            return row.getString(2);
        });
    }

    private static long recorded(SqlSession sql) throws SQLException {
        return sql.number("SELECT coalesce(max(version), 0) FROM postern_schema");
    }

    static DatabaseFailure outsideSearchPath() {
        return DatabaseFailure.permanent("Postern's tables are in a schema outside the search path, as when PgBouncer"
                + " drops currentSchema; use ALTER ROLE ... SET search_path, and RECONNECT in PgBouncer. For a second"
                + " store, name its schema, even if that is public");
    }

    private DatabaseFailure mismatch(long version) {
        return DatabaseFailure.permanent("the database has schema version " + version
                + (version > VERSION
                        ? ", from a later release of Postern; this one knows version " + VERSION + ", so upgrade it"
                        : ", and this release needs " + VERSION + "; run postern store migrate, apply the files in "
                                + folder() + " of auth-jdbc, or set migrate to true"));
    }

    private String folder() {
        return FOLDER + dialect.product();
    }

    private String text(String file) throws DatabaseFailure {
        try (InputStream in = Schema.class.getResourceAsStream("/" + folder() + "/" + file)) {
            if (in == null) {
                throw new FileNotFoundException();
            }
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw DatabaseFailure.permanent("the migration " + folder() + "/" + file + " cannot be read from the jar");
        }
    }
}
