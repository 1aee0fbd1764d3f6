package dev.postern.testkit;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicReference;

/** A clock that stands still until a test moves it. It is safe across threads. */
public final class MovableClock implements InstantSource {
    private final AtomicReference<Instant> now;

    private MovableClock(Instant start) {
        now = new AtomicReference<>(requireNonNull(start, "start"));
    }

    /** A clock that shows this instant. */
    public static MovableClock at(Instant start) {
        return new MovableClock(start);
    }

    /** A clock that shows this instant, such as {@code 2030-01-01T00:00:00Z}. */
    public static MovableClock at(String start) {
        return at(Instant.parse(start));
    }

    /** Moves the clock; a negative duration sets it back. */
    public void advance(Duration by) {
        now.updateAndGet(instant -> instant.plus(by));
    }

    /** Sets the clock. */
    public void set(Instant to) {
        now.set(requireNonNull(to, "to"));
    }

    @Override
    public Instant instant() {
        return requireNonNull(now.get());
    }

    @Override
    public String toString() {
        return "MovableClock[" + instant() + "]";
    }
}
