package dev.postern.jdbc;

import dev.postern.spi.Blocking;
import dev.postern.store.StoreException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs work on a connection within a bounded time. Reads, writes and the change feed poller each have their own
 * executor, so that none can starve another. While the poller cannot reach the database, other calls fail at once
 * instead of piling up. A write that fails is remembered, but stops no other call.
 */
final class Database {
    static final String CLOSED = "the store is closed";

    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.jdbc");

    private final Dialect dialect;
    private final ConnectionSource connections;
    private final Duration timeout;
    private final DatabaseExecutor reads;
    private final DatabaseExecutor writes;
    private final DatabaseExecutor feedPolls = new DatabaseExecutor("feed", 1);
    private volatile Optional<String> problem = Optional.of("the database has not answered yet");
    private volatile Optional<String> writeProblem = Optional.empty();
    private volatile boolean writeFailed;
    private volatile boolean closed;

    @FunctionalInterface
    interface Work<T> {
        T on(SqlSession sql) throws SQLException;
    }

    /** Hands work to an executor, and waits for its result. */
    @FunctionalInterface
    interface Wait<T> {
        T atMost(Duration timeout) throws DatabaseFailure;
    }

    Database(Dialect dialect, ConnectionSource connections, int size, Duration timeout) {
        this.dialect = dialect;
        this.connections = connections;
        this.timeout = timeout;
        int writers = dialect.writerCount(size);
        writes = new DatabaseExecutor("write", writers);
        reads = new DatabaseExecutor("read", size - writers - 1);
    }

    <I, O> BatchQueue<I, O> readQueue(int maxBatch, BatchQueue.Handler<I, O> handler) {
        return new BatchQueue<>(this, reads, maxBatch, handler);
    }

    <I, O> BatchQueue<I, O> writeQueue(int maxBatch, BatchQueue.Handler<I, O> handler) {
        return new BatchQueue<>(this, writes, maxBatch, handler);
    }

    <T> T read(Work<T> work) {
        return call(reads, limit -> reads.call(() -> onConnection(work), limit));
    }

    <T> T write(Work<T> work) {
        return call(writes, limit -> writes.call(() -> onConnection(work), limit));
    }

    <T> T call(DatabaseExecutor executor, Wait<T> wait) {
        Blocking.require();
        try {
            checkReady();
            return wait.atMost(timeout);
        } catch (DatabaseFailure failure) {
            if (executor == writes && !failure.isLocal() && problem().isEmpty()) {
                writeFailed = true;
                if (!failure.isTimeout()) {
                    markUnwritable(failure.why());
                }
            }
            throw new StoreException(failure.why());
        }
    }

    /** Runs work on the calling thread, which is an executor's. */
    <T> T onConnection(Work<T> work) throws SQLException {
        checkReady();
        return run(connections.borrow(), work, timeout);
    }

    private void checkReady() throws DatabaseFailure {
        Optional<String> why = problem();
        if (why.isPresent()) {
            throw DatabaseFailure.temporary(why.get());
        }
    }

    /** Runs a regular poll of the change feed. */
    <T> T poll(Work<T> work) throws DatabaseFailure {
        return feedPolls.call(() -> run(connections.borrow(), work, timeout), timeout);
    }

    /** Runs the poller's work while it is unknown whether the database is up. */
    <T> T probe(Work<T> work) throws DatabaseFailure {
        return probe(work, timeout);
    }

    <T> T probe(Work<T> work, Duration limit) throws DatabaseFailure {
        return feedPolls.call(() -> run(connections.probe(), work, limit), limit);
    }

    /** As {@link #probe}, for work that only reads and must leave the database as it is. */
    <T> T inspect(Work<T> work, Duration limit) throws DatabaseFailure {
        return feedPolls.call(() -> run(connections.inspect(), work, limit), limit);
    }

    private <T> T run(Connection connection, Work<T> work, Duration limit) throws SQLException {
        try (connection;
                SqlSession sql = new SqlSession(connection, dialect, limit, timeout)) {
            return work.on(sql);
        }
    }

    /** Why no call can be made. */
    Optional<String> problem() {
        return closed ? Optional.of(CLOSED) : problem;
    }

    /** Whether a write has failed since {@link #markWritable}. */
    boolean hasWriteFailed() {
        return writeFailed;
    }

    /** Why writes fail in general. */
    Optional<String> writeProblem() {
        return writeProblem;
    }

    synchronized void markUnwritable(String why) {
        if (writeProblem.isEmpty()) {
            LOG.warn("The store cannot be written: {}", why);
        }
        writeProblem = Optional.of("the store cannot be written: " + why);
        writeFailed = true;
    }

    synchronized void markWritable() {
        if (writeProblem.isPresent()) {
            LOG.info("The store can be written again");
        }
        writeProblem = Optional.empty();
        writeFailed = false;
    }

    void markUp() {
        problem = Optional.empty();
    }

    void markDown(DatabaseFailure failure) {
        problem = Optional.of(failure.why());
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
        List.of(writes, reads, feedPolls).forEach(executor -> executor.close(deadline));
        connections.close();
    }
}
