package dev.postern.jdbc;

import dev.postern.store.StoreException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Runs work on a connection within a bounded time. Reads, writes and the follower each have a lane, so that none can
 * starve another. While the follower cannot get through, other calls fail at once and so cannot pile up.
 */
final class Database {
    static final String CLOSED = "the store is closed";

    private final Dialect dialect;
    private final Connections connections;
    private final Duration timeout;
    private final Lane reads;
    private final Lane writes;
    private final Lane watch = new Lane("feed", 1);
    private volatile Optional<String> problem = Optional.of("the database has not answered yet");
    private volatile boolean closed;

    @FunctionalInterface
    interface Work<T> {
        T on(Sql sql) throws SQLException;
    }

    Database(Dialect dialect, Connections connections, int size, Duration timeout) {
        this.dialect = dialect;
        this.connections = connections;
        this.timeout = timeout;
        int writers = dialect.writersAmong(size);
        writes = new Lane("write", writers);
        reads = new Lane("read", size - writers - 1);
    }

    <T> T read(Work<T> work) {
        return serve(reads, work);
    }

    <T> T write(Work<T> work) {
        return serve(writes, work);
    }

    private <T> T serve(Lane lane, Work<T> work) {
        try {
            checkReady();
            return lane.call(
                    () -> {
                        checkReady();
                        return run(connections.borrow(), work, timeout);
                    },
                    timeout);
        } catch (Fault fault) {
            throw new StoreException(fault.why());
        }
    }

    private void checkReady() throws Fault {
        Optional<String> why = problem();
        if (why.isPresent()) {
            throw Fault.passing(why.get());
        }
    }

    /** The follower's regular work. */
    <T> T watch(Work<T> work) throws Fault {
        return watch.call(() -> run(connections.borrow(), work, timeout), timeout);
    }

    /** The follower's work while it is not known whether the database is there. */
    <T> T probe(Work<T> work) throws Fault {
        return probe(work, timeout);
    }

    <T> T probe(Work<T> work, Duration limit) throws Fault {
        return watch.call(() -> run(connections.probe(), work, limit), limit);
    }

    private <T> T run(Connection connection, Work<T> work, Duration limit) throws SQLException {
        try (connection;
                Sql sql = new Sql(connection, dialect, limit, timeout)) {
            return work.on(sql);
        }
    }

    Optional<String> problem() {
        return closed ? Optional.of(CLOSED) : problem;
    }

    void isUp() {
        problem = Optional.empty();
    }

    void isDown(Fault fault) {
        problem = Optional.of(fault.why());
        connections.discard();
    }

    void refuseCalls() {
        closed = true;
    }

    boolean isClosed() {
        return closed;
    }

    void close() {
        long deadline = System.nanoTime() + timeout.toNanos();
        List.of(writes, reads, watch).forEach(lane -> lane.close(deadline));
        connections.close();
    }
}
