package dev.postern.registry.internal.source;

import dev.postern.AuthError;
import dev.postern.ConfigException;
import dev.postern.Reason;
import dev.postern.spi.Content;
import dev.postern.spi.Location;
import dev.postern.spi.Source;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A {@link Source} that polls content, since file watchers miss the symbolic link that Kubernetes swaps.
 *
 * @param <T> the parsed value
 */
public final class PolledSource<T> implements Source<T> {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.source");

    private static final Duration PATIENCE_WHILE_FAILING = Duration.ofMillis(250);

    private final Location location;
    private final Parser<T> parser;
    private final Freshness freshness;
    private final InstantSource clock;
    private final Background background;
    private final Ration ration;
    private final ReentrantLock reading = new ReentrantLock();
    private final CompletableFuture<Boolean> firstRead = new CompletableFuture<>();

    private volatile @Nullable Good<T> good;
    private volatile @Nullable Failure failure;

    // Guarded by this.
    private @Nullable Future<?> nextPoll;
    private Future<?> earlyRead = CompletableFuture.completedFuture(null);
    private Future<?> orderedRead = CompletableFuture.completedFuture(null);
    private boolean stopped;

    private record Good<T>(Content content, Optional<T> value, Instant readAt, long staleAtMillis) {}

    private record Failure(String problem, int inARow) {}

    /** A source that has read nothing yet. */
    public PolledSource(
            Location location, Parser<T> parser, Freshness freshness, InstantSource clock, Background background) {
        this.location = location;
        this.parser = parser;
        this.freshness = freshness;
        this.clock = clock;
        this.background = background;
        ration = new Ration(clock);
    }

    /** Reads for the first time, on this thread, and fails loudly. */
    public void load() throws IOException {
        accept(location.read(), clock.instant());
        firstRead.complete(true);
    }

    /** Starts from the other source's last good content, as old as it is, if both read the same location. */
    public void inheritFrom(PolledSource<?> other) {
        Good<?> theirs = other.good;
        if (good == null && theirs != null && location.equals(other.location)) {
            try {
                accept(theirs.content(), theirs.readAt());
            } catch (IOException unfitForTheNewSettings) {
                // The first read will say so.
            }
        }
    }

    /** Starts polling, unless it has started or stopped. */
    public synchronized void start() {
        if (nextPoll == null) {
            pollAfter(firstRead.isDone() ? freshness.refresh() : Duration.ZERO);
        }
    }

    /** Stops polling. The value stays for requests that are under way. */
    public synchronized void stop() {
        stopped = true;
        firstRead.complete(false);
        if (nextPoll != null) {
            nextPoll.cancel(false);
        }
    }

    /** Ends when the first read has succeeded or failed. */
    public Future<?> firstRead() {
        return firstRead;
    }

    /** Reads now on the operator's order, outside the ration. */
    public synchronized Future<?> reread() {
        if (orderedRead.isDone()) {
            orderedRead = background.now(this::read);
        }
        return orderedRead;
    }

    /** The longest that anyone should wait for a read. */
    public Duration patience() {
        return freshness.patience();
    }

    /** How long ago the location last gave good content. */
    public Optional<Duration> age() {
        return Optional.ofNullable(good).map(last -> Duration.between(last.readAt(), clock.instant()));
    }

    /** The value in force, without waiting. */
    public Optional<T> peek() {
        Good<T> last = good;
        return last != null && clock.millis() < last.staleAtMillis() ? last.value() : Optional.empty();
    }

    @Override
    public Optional<T> current() {
        Optional<T> value = peek();
        if (value.isPresent()) {
            return value;
        }
        if (firstRead.isDone()) {
            refresh();
        } else {
            start();
            await(firstRead, freshness.patience());
        }
        return peek();
    }

    @Override
    public Optional<T> refresh() {
        Future<?> read;
        synchronized (this) {
            if (!stopped && earlyRead.isDone() && ration.take()) {
                // Never a poll that is under way: it may have begun before the change that the caller suspects.
                earlyRead = background.now(this::read);
            } else if (failure != null) {
                // The breaker: while the location is failing, only the request that earned a read waits for it.
                return Optional.empty();
            }
            read = earlyRead;
        }
        Duration patience = failure == null ? freshness.patience() : PATIENCE_WHILE_FAILING;
        return await(read, patience) && failure == null ? peek() : Optional.empty();
    }

    @Override
    public Optional<String> problem() {
        Failure last = failure;
        if (last != null) {
            return Optional.of(location + ": " + last.problem());
        }
        return good == null ? Optional.of(location + ": it has not been read yet") : Optional.empty();
    }

    private static boolean await(Future<?> read, Duration patience) {
        return Background.await(read, System.nanoTime() + patience.toNanos());
    }

    private synchronized void pollAfter(Duration delay) {
        if (!stopped) {
            nextPoll = background.after(delay, this::poll);
        }
    }

    private void poll() {
        try {
            read();
        } finally {
            Failure last = failure;
            pollAfter(freshness.delayAfter(last == null ? 0 : last.inARow()));
        }
    }

    private void read() {
        // One at a time, so that a slow, older answer cannot bring back a key that a newer one withdrew.
        reading.lock();
        try {
            accept(location.read(), clock.instant());
            if (failure != null) {
                LOG.info("{} can be read again", location);
                failure = null;
            }
        } catch (IOException | ConfigException e) {
            fail(String.valueOf(e.getMessage()));
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            fail("reading it threw " + e.getClass().getName());
        } finally {
            reading.unlock();
            firstRead.complete(true);
        }
    }

    private void accept(Content content, Instant readAt) throws IOException {
        if (content.isEmpty()) {
            throw new IOException("it is empty");
        }
        Good<T> last = good;
        Optional<T> value =
                last != null && last.content().equals(content) ? last.value() : Optional.of(parser.parse(content));
        good = new Good<>(
                content, value, readAt, readAt.plus(freshness.maxStale()).toEpochMilli());
    }

    private void fail(String cause) {
        if (Thread.currentThread().isInterrupted()) {
            return; // The registry is closing.
        }
        // The cause may quote a server; as an error's message it is one bounded line.
        String problem = AuthError.of(Reason.KEYS_UNAVAILABLE, cause).message();
        Failure last = failure;
        failure = new Failure(problem, last == null ? 1 : last.inARow() + 1);
        if (last == null || !last.problem().equals(problem)) {
            LOG.warn(
                    "Cannot use {}: {}{}",
                    location,
                    problem,
                    peek().isPresent() ? ". Its last good content stays in force" : "");
        }
    }
}
