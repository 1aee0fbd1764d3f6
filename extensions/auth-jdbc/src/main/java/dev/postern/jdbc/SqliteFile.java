package dev.postern.jdbc;

import static java.util.Objects.requireNonNullElse;

import dev.postern.ConfigException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/** A SQLite database, opened so that an acknowledged commit survives a crash or a power cut. */
record SqliteFile(Path path) implements DatabaseUrl {
    static final String SCHEME = "jdbc:sqlite:";

    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.jdbc");
    private static final Duration RETRY_DELAY = Duration.ofMillis(10);

    static SqliteFile of(String url, Path base) {
        String name = url.substring(SCHEME.length());
        // In memory each connection would have a database of its own, and a parameter could switch durability off.
        if (name.isBlank() || name.startsWith(":") || name.startsWith("file:") || name.contains("?")) {
            throw new ConfigException("A SQLite URL is " + SCHEME + " and the path of a file, with no parameters");
        }
        Path path;
        try {
            path = base.resolve(name).toAbsolutePath();
        } catch (InvalidPathException e) {
            throw new ConfigException("What follows " + SCHEME + " is not a path");
        }
        if (!Files.isDirectory(requireNonNullElse(path.getParent(), base))
                || (Files.exists(path) && !Files.isRegularFile(path))) {
            throw new ConfigException("The database " + path + " must be a regular file in a folder that exists");
        }
        return new SqliteFile(path);
    }

    /** Makes the file for its owner alone, unless it is there. SQLite gives its log files the same permissions. */
    void create() {
        try {
            if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                createForOwner();
            } else if (Files.notExists(path)) {
                Files.createFile(path);
            }
        } catch (IOException e) {
            if (!Files.isRegularFile(path)) {
                throw new ConfigException("The database " + path + " cannot be created: "
                        + e.getClass().getSimpleName());
            }
        }
    }

    private void createForOwner() throws IOException {
        if (Files.notExists(path)) {
            Files.createFile(path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        } else if (!Collections.disjoint(
                Files.getPosixFilePermissions(path), PosixFilePermissions.fromString("------rw-"))) {
            LOG.warn("The database {} is open to every user of this machine; chmod 600 closes it", path);
        }
    }

    @Override
    public Connection connect(Duration timeout) throws SQLException {
        Connection connection = open(new SQLiteConfig(), timeout);
        try (Statement statement = connection.createStatement()) {
            enableWal(statement, timeout);
            // The same as FULL with WAL. Where WAL cannot work, SQLite silently keeps its journal, and then FULL is not
            // durable.
            statement.execute("PRAGMA synchronous = EXTRA");
            // On macOS a plain fsync leaves the data in the drive's cache.
            statement.execute("PRAGMA fullfsync = ON");
            return connection;
        } catch (SQLException e) {
            connection.close();
            throw e;
        }
    }

    /**
     * A connection that may write would merge a log into the file. One that may not would leave behind the log that it
     * creates where there is none.
     */
    @Override
    public Connection inspect(Duration timeout) throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setReadOnly(hasLog());
        return open(config, timeout);
    }

    private boolean hasLog() {
        try {
            Path file = path.toRealPath();
            return Files.exists(Path.of(file + "-wal")) || Files.exists(Path.of(file + "-journal"));
        } catch (IOException e) {
            return true;
        }
    }

    private Connection open(SQLiteConfig config, Duration timeout) throws SQLException {
        // A file that has vanished must not come back empty, without its deny rules and spent nonces.
        config.resetOpenMode(SQLiteOpenMode.CREATE);
        config.setBusyTimeout((int) timeout.toMillis());
        config.setGetGeneratedKeys(false);
        return config.createConnection(SCHEME + path.toUri());
    }

    /** When two processes switch a new file to WAL at once, SQLite fails one of them without waiting. */
    private static void enableWal(Statement statement, Duration timeout) throws SQLException {
        long deadline = System.nanoTime() + timeout.toNanos();
        while (true) {
            try {
                statement.execute("PRAGMA journal_mode = WAL");
                return;
            } catch (SQLException e) {
                if (e.getErrorCode() != SQLiteErrorCode.SQLITE_BUSY.code || System.nanoTime() - deadline > 0) {
                    throw e;
                }
                LockSupport.parkNanos(RETRY_DELAY.toNanos());
            }
        }
    }
}
