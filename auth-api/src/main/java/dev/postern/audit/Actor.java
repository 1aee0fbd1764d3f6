package dev.postern.audit;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Resource;
import java.net.InetAddress;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;

/**
 * Who makes an administrative change, and from where. It is recorded, not checked: ask the registry first whether they
 * may.
 */
public record Actor(AuthContext context, Optional<InetAddress> source) {
    /** Requires both parts. */
    public Actor {
        requireNonNull(context, "context");
        requireNonNull(source, "source");
    }

    /** The verified caller of a request. */
    public static Actor of(AuthContext caller, AuthRequest request) {
        return new Actor(caller, request.source());
    }

    /** Someone for whom the host vouches, such as a start-up script. */
    public static Actor named(String principal) {
        return new Actor(AuthContext.of(principal).build(), Optional.empty());
    }

    /**
     * Starts the event of a change that this actor made to the target. Its time is cut to the millisecond, as a
     * decision's is, or the change would sort after decisions that followed it.
     */
    public AuditEvent.Builder did(String type, Resource target, Instant time) {
        AuditEvent.Builder event = AuditEvent.of(type, time.truncatedTo(ChronoUnit.MILLIS))
                .actor(context)
                .resource(target);
        source.ifPresent(event::source);
        return event;
    }
}
