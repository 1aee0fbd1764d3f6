package dev.postern.registry.internal.meter;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Reason;
import dev.postern.Restriction;
import java.time.Duration;
import java.util.Optional;

/** Charges the limits that a context carries. */
public record Allowances(Meter meter) {
    /** Charges each limit of this name, and says why not if one lacks the amount. */
    public Optional<AuthError> charge(AuthContext context, String name, long amount) {
        for (Restriction restriction : context.restrictions()) {
            if (restriction instanceof Restriction.Limit limit && limit.name().equals(name) && amount > 0) {
                if (amount > limit.rate().amount()) {
                    return Optional.of(AuthError.of(
                            Reason.RATE_LIMITED, amount + " " + name + " can never fit the limit of " + limit.rate()));
                }
                Optional<Duration> wait =
                        meter.take(name.length() + ":" + name + limit.counter(), limit.rate(), amount);
                if (wait.isPresent()) {
                    return Optional.of(AuthError.of(
                                    Reason.RATE_LIMITED, "The limit of " + limit.rate() + " on " + name + " is used up")
                            .withRetryAfter(wait.get()));
                }
            }
        }
        return Optional.empty();
    }
}
