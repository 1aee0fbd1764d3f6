package dev.postern.audit;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Outcome;
import dev.postern.Resource;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One decision, or one change that a provider made. It holds no secret and no unverified principal. */
public final class AuditEvent {
    private final String type;
    private final Instant time;
    private final @Nullable AuthError error;
    private final @Nullable AuthContext actor;
    private final @Nullable String action;
    private final @Nullable Resource resource;
    private final @Nullable String requestId;
    private final @Nullable InetAddress source;

    private AuditEvent(Builder builder) {
        type = builder.type;
        time = builder.time;
        error = builder.error;
        actor = builder.actor;
        action = builder.action;
        resource = builder.resource;
        requestId = builder.requestId;
        source = builder.source;
    }

    /** Starts an event. See {@link #type}. */
    public static Builder of(String type, Instant time) {
        return new Builder(type, time);
    }

    /**
     * What happened. A decision is a {@code check}, {@code authenticate} or {@code authorize}, after the registry's
     * method. A provider names its own changes.
     */
    public String type() {
        return type;
    }

    /** When it happened, by the registry's clock. */
    public Instant time() {
        return time;
    }

    /** {@link Outcome#ALLOWED}, unless there is an {@link #error}. */
    public Outcome outcome() {
        return error == null ? Outcome.ALLOWED : error.outcome();
    }

    /** Why it was denied. */
    public Optional<AuthError> error() {
        return Optional.ofNullable(error);
    }

    /** Who acted, if a provider or the host verified that. */
    public Optional<AuthContext> actor() {
        return Optional.ofNullable(actor);
    }

    /** What was asked for; empty if the request could not be read. */
    public Optional<String> action() {
        return Optional.ofNullable(action);
    }

    /** What was acted on. */
    public Optional<Resource> resource() {
        return Optional.ofNullable(resource);
    }

    /** The request's id. */
    public Optional<String> requestId() {
        return Optional.ofNullable(requestId);
    }

    /** The caller's address. */
    public Optional<InetAddress> source() {
        return Optional.ofNullable(source);
    }

    @Override
    public String toString() {
        return "AuditEvent[" + type + " at " + time + ": " + (error == null ? "allowed" : error)
                + (actor == null ? "" : ", " + actor) + "]";
    }

    /** Collects the parts of an event. Not safe across threads. */
    public static final class Builder {
        private final String type;
        private final Instant time;
        private @Nullable AuthError error;
        private @Nullable AuthContext actor;
        private @Nullable String action;
        private @Nullable Resource resource;
        private @Nullable String requestId;
        private @Nullable InetAddress source;

        private Builder(String type, Instant time) {
            this.type = requireNonNull(type, "type");
            this.time = requireNonNull(time, "time");
        }

        /** Takes the action, resource, id and source of a request, and none of its credentials. */
        public Builder request(AuthRequest request) {
            action = request.action();
            resource = request.resource().orElse(null);
            requestId = request.id().orElse(null);
            source = request.source().orElse(null);
            return this;
        }

        /** Makes the event a denial. */
        public Builder error(AuthError error) {
            this.error = requireNonNull(error, "error");
            return this;
        }

        /** Names who acted. */
        public Builder actor(AuthContext actor) {
            this.actor = requireNonNull(actor, "actor");
            return this;
        }

        /** Names what was acted on. */
        public Builder resource(Resource resource) {
            this.resource = requireNonNull(resource, "resource");
            return this;
        }

        /** Names the request. */
        public Builder requestId(String requestId) {
            this.requestId = requireNonNull(requestId, "requestId");
            return this;
        }

        /** Gives the caller's address. */
        public Builder source(InetAddress source) {
            this.source = requireNonNull(source, "source");
            return this;
        }

        /** The event. */
        public AuditEvent build() {
            return new AuditEvent(this);
        }
    }
}
