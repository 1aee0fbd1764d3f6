package dev.postern.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;

/** Where connections come from. */
interface ConnectionSource {
    /** A connection for one piece of work. */
    Connection borrow() throws SQLException;

    /** A connection with which to find out whether the database is there. */
    default Connection probe() throws SQLException {
        return borrow();
    }

    /** As {@link #probe}, for work that only reads and must leave the database as it is. */
    default Connection inspect() throws SQLException {
        return probe();
    }

    /** Lets go of the connections that an outage may have left dead. */
    default void discard() {}

    default void close() {}

    /** The host's connection pool, which the store never evicts from or closes. */
    record HostDataSource(DataSource source) implements ConnectionSource {
        @Override
        public Connection borrow() throws SQLException {
            return source.getConnection();
        }
    }
}
