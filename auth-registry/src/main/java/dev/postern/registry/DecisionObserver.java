package dev.postern.registry;

import dev.postern.audit.AuditEvent;
import java.time.Duration;

/** Sees each decision, for metrics. It runs on the request's thread, so it must be quick. */
@FunctionalInterface
public interface DecisionObserver {
    /** A decision has been made and audited. If this throws, the decision stands. */
    void decided(AuditEvent event, Duration took);
}
