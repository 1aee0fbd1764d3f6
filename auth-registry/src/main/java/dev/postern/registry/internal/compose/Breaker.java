package dev.postern.registry.internal.compose;

import dev.failsafe.CircuitBreaker;
import dev.postern.AuthError;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.registry.internal.config.Value;
import dev.postern.spi.Settings;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A provider's {@code circuit_breaker}. Only outages and bugs count against it: bad credentials cannot open it. */
final class Breaker {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");

    private final String provider;
    private final Duration openFor;
    private final InstantSource clock;
    private final CircuitBreaker<Answer> circuit;
    private volatile Instant retryAt = Instant.MAX;

    Breaker(String provider, Settings settings, InstantSource clock) {
        this.provider = provider;
        this.clock = clock;
        openFor = settings.find("open_for").map(Value::asPositiveDuration).orElse(Duration.ofSeconds(30));
        circuit = CircuitBreaker.<Answer>builder()
                .withFailureThreshold(
                        settings.find("failures").map(n -> n.asInt(1, 10_000)).orElse(5))
                .withSuccessThreshold(1)
                .withDelay(openFor)
                .onOpen(event -> opened())
                .onHalfOpen(event -> retryAt = Instant.MAX)
                .build();
    }

    private void opened() {
        retryAt = clock.instant().plus(openFor);
        LOG.warn("The provider {} keeps failing, and is left alone for {} ms", provider, openFor.toMillis());
    }

    Answer around(Supplier<Answer> question) {
        // Failsafe keeps its own time, and the registry's clock must count too.
        if (!clock.instant().isBefore(retryAt)) {
            circuit.halfOpen();
        }
        if (!circuit.tryAcquirePermit()) {
            return new Answer.Failed(AuthError.of(Reason.CIRCUIT_OPEN, "The provider " + provider + " keeps failing")
                    .withRetryAfter(circuit.getRemainingDelay()));
        }
        Answer answer = question.get();
        // Keys have a breaker of their own, and during their outage anyone can earn that answer with a made-up key id.
        if (answer instanceof Answer.Failed failed
                && !failed.error().reason().equals(Reason.KEYS_UNAVAILABLE)
                && (failed.error().outcome() == Outcome.UNAVAILABLE
                        || failed.error().outcome() == Outcome.INTERNAL)) {
            circuit.recordFailure();
        } else {
            circuit.recordSuccess();
        }
        return answer;
    }

    boolean isOpen() {
        return circuit.isOpen() && clock.instant().isBefore(retryAt);
    }
}
