package dev.postern.jdbc;

import dev.postern.store.Changes;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoreMaintenance;
import java.nio.file.Files;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Works on the database without the store's background tasks, which would migrate and delete unasked. */
final class JdbcMaintenance implements StoreMaintenance {
    // For statements that read a whole table.
    private static final Duration SCAN_TIMEOUT = Duration.ofMinutes(30);
    private static final Changes.Key UNFINISHED_RESET = new Changes.Key("postern.keysets", "reset");

    private final Database database;
    private final Dialect dialect;
    private final Optional<SqliteFile> file;
    private final ExpiredRowCleaner cleaner;
    private final Supplier<JdbcStore> opener;
    private @Nullable JdbcStore store;

    JdbcMaintenance(
            Database database,
            Dialect dialect,
            Optional<SqliteFile> file,
            ExpiredRowCleaner cleaner,
            Supplier<JdbcStore> opener) {
        this.database = database;
        this.dialect = dialect;
        this.file = file;
        this.cleaner = cleaner;
        this.opener = opener;
    }

    @Override
    public int schemaVersion() {
        return missingFile().isPresent()
                ? 0
                : run(new Schema(dialect, false)::storedVersion).intValue();
    }

    @Override
    public List<String> verify() {
        return missingFile().map(List::of).orElseGet(() -> run(this::problems));
    }

    private List<String> problems(SqlSession sql) throws SQLException {
        List<String> ofSchema = new Schema(dialect, false).problems(sql);
        return ofSchema.isEmpty() && RecordTable.find(sql, UNFINISHED_RESET).isPresent()
                ? List.of("a reset of the master key is unfinished; run postern store reset-master-key again")
                : ofSchema;
    }

    @Override
    public void migrate() {
        file.ifPresent(SqliteFile::create);
        prepare(true);
    }

    @Override
    public Map<String, Long> prune() {
        prepare(false);
        return cleaner.deleteExpired();
    }

    @Override
    public List<String> collections() {
        prepare(false);
        return run(sql -> sql.query("SELECT DISTINCT collection FROM postern_records", row -> row.getString(1)))
                .stream()
                .sorted()
                .toList();
    }

    @Override
    public Store store() {
        if (store == null) {
            prepare(false);
            store = opener.get();
        }
        return store;
    }

    private Optional<String> missingFile() {
        return file.map(SqliteFile::path).filter(Files::notExists).map(path -> "there is no database " + path);
    }

    private void prepare(boolean migrate) {
        missingFile().ifPresent(problem -> {
            throw new StoreException(problem);
        });
        try {
            new Schema(dialect, migrate).prepare(database);
            database.markUp();
        } catch (DatabaseFailure failure) {
            throw new StoreException(failure.why());
        }
    }

    private <T> T run(Database.Work<T> work) {
        try {
            return database.inspect(work, SCAN_TIMEOUT);
        } catch (DatabaseFailure failure) {
            throw new StoreException(failure.why());
        }
    }

    @Override
    public void close() {
        if (store != null) {
            store.close();
        }
        database.refuseCalls();
        database.close();
    }
}
