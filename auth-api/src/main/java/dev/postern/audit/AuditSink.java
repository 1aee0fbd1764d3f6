package dev.postern.audit;

/** Receives audit events, on the threads that cause them. */
@FunctionalInterface
public interface AuditSink {
    /**
     * Records one event. It may quote a caller, so escape its text for wherever it goes. If this throws, the registry
     * logs the event as an error, and the decision stands.
     */
    void record(AuditEvent event);
}
