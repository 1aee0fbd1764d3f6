package dev.postern.audit;

import java.util.List;

/** Receives audit events, from many threads. */
@FunctionalInterface
public interface AuditSink {
    /**
     * Records one event. It may quote a caller, so escape its text for wherever it goes. If this throws, the registry
     * logs the event as an error, and {@code audit.on_failure} says whether the decision stands.
     */
    void record(AuditEvent event);

    /** Records several events in their order, for a sink that is faster that way. */
    default void recordAll(List<AuditEvent> events) {
        events.forEach(this::record);
    }
}
