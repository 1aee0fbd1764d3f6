package dev.postern.jdbc;

import dev.postern.ConfigException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;

/** Where a database is. No message quotes a URL, since it may hold a password. */
sealed interface DatabaseUrl permits SqliteFile, PostgresServer {
    static DatabaseUrl of(String url, Path base) {
        if (url.startsWith(SqliteFile.SCHEME)) {
            return SqliteFile.of(url, base);
        }
        if (url.startsWith(PostgresServer.SCHEME)) {
            return PostgresServer.of(url);
        }
        throw new ConfigException("The URL must begin with " + SqliteFile.SCHEME + " or " + PostgresServer.SCHEME);
    }

    /** A new connection, which no pool knows. */
    Connection connect(Duration timeout) throws SQLException;

    /** As {@link #connect}, for work that only reads and must leave the database as it is. */
    default Connection inspect(Duration timeout) throws SQLException {
        return connect(timeout);
    }
}
