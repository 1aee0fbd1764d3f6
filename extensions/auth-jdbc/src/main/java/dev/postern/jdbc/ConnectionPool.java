package dev.postern.jdbc;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.time.Duration;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The store's own pool. It connects only on demand, and never sees the URL or the password. */
final class ConnectionPool implements ConnectionSource {
    private final DatabaseUrl address;
    private final Duration timeout;
    private final HikariDataSource pool;

    ConnectionPool(DatabaseUrl address, int size, Duration timeout) {
        this.address = address;
        this.timeout = timeout;
        HikariConfig config = new HikariConfig();
        config.setPoolName("postern");
        config.setDataSource(new Source());
        config.setMaximumPoolSize(size);
        config.setMinimumIdle(0);
        config.setInitializationFailTimeout(-1);
        config.setConnectionTimeout(timeout.toMillis());
        // Shorter than the wait for a connection, so that a dead one leaves time for another. HikariCP takes no less
        // than 250.
        config.setValidationTimeout(Math.max(250, Math.min(timeout.toMillis() / 2, 1000)));
        config.setThreadFactory(DatabaseExecutor.daemons("pool"));
        pool = new HikariDataSource(config);
    }

    @Override
    public Connection borrow() throws SQLException {
        return pool.getConnection();
    }

    /** Connects without the pool, which would keep retrying until its timeout before reporting the cause. */
    @Override
    public Connection probe() throws SQLException {
        return address.connect(timeout);
    }

    @Override
    public Connection inspect() throws SQLException {
        return address.inspect(timeout);
    }

    @Override
    public void discard() {
        pool.getHikariPoolMXBean().softEvictConnections();
    }

    @Override
    public void close() {
        pool.close();
    }

    /** The address, in the form that the pool takes. */
    private final class Source implements DataSource {
        @Override
        public Connection getConnection() throws SQLException {
            return probe();
        }

        @Override
        public Connection getConnection(String user, String password) throws SQLException {
            throw new SQLFeatureNotSupportedException();
        }

        @Override
        public int getLoginTimeout() {
            return SqlSession.wholeSeconds(timeout);
        }

        @Override
        public void setLoginTimeout(int seconds) {}

        @Override
        public @Nullable PrintWriter getLogWriter() {
            return null;
        }

        @Override
        public void setLogWriter(PrintWriter writer) {}

        @Override
        public java.util.logging.Logger getParentLogger() throws SQLFeatureNotSupportedException {
            throw new SQLFeatureNotSupportedException();
        }

        @Override
        public <T> T unwrap(Class<T> type) throws SQLException {
            throw new SQLFeatureNotSupportedException();
        }

        @Override
        public boolean isWrapperFor(Class<?> type) {
            return false;
        }
    }
}
