package dev.postern.audit;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which events to look for. It is immutable, and every condition must hold. */
public final class AuditQuery {
    private static final AuditQuery ALL = new AuditQuery(null, null, null, null);

    private final @Nullable String principal;
    private final @Nullable String type;
    private final @Nullable Instant from;
    private final @Nullable Instant until;

    private AuditQuery(
            @Nullable String principal, @Nullable String type, @Nullable Instant from, @Nullable Instant until) {
        this.principal = principal;
        this.type = type;
        this.from = from;
        this.until = until;
    }

    /** Every event. */
    public static AuditQuery all() {
        return ALL;
    }

    /** A copy for the events whose actor is this principal. */
    public AuditQuery withPrincipal(String principal) {
        return new AuditQuery(requireNonNull(principal), type, from, until);
    }

    /** A copy for the events of this {@link AuditEvent#type}. */
    public AuditQuery withType(String type) {
        return new AuditQuery(principal, requireNonNull(type), from, until);
    }

    /** A copy for the events at or after this time. */
    public AuditQuery withFrom(Instant from) {
        return new AuditQuery(principal, type, requireNonNull(from), until);
    }

    /** A copy for the events before this time. */
    public AuditQuery withUntil(Instant until) {
        return new AuditQuery(principal, type, from, requireNonNull(until));
    }

    /** The actor's principal. */
    public Optional<String> principal() {
        return Optional.ofNullable(principal);
    }

    /** The type of event. */
    public Optional<String> type() {
        return Optional.ofNullable(type);
    }

    /** The earliest time. */
    public Optional<Instant> from() {
        return Optional.ofNullable(from);
    }

    /** The first time that is too late. */
    public Optional<Instant> until() {
        return Optional.ofNullable(until);
    }
}
