package dev.postern.registry.internal.audit;

import dev.postern.audit.AuditEvent;
import dev.postern.audit.AuditSink;
import dev.postern.registry.internal.compose.Faults;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hands events to the host's sink, or else to SLF4J. An event that the sink refuses is logged, never lost in silence. */
public final class AuditTrail implements AuditSink {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.audit");

    private final @Nullable AuditSink sink;

    /** A trail that ends in this sink, or in the log if there is none. */
    public AuditTrail(@Nullable AuditSink sink) {
        this.sink = sink;
    }

    @Override
    public void record(AuditEvent event) {
        if (sink == null) {
            if (LOG.isInfoEnabled()) {
                LOG.info("{}", AuditJson.of(event));
            }
            return;
        }
        try {
            sink.record(event);
        } catch (Throwable thrown) {
            LOG.error("The audit sink did not take {}", AuditJson.of(event), Faults.withoutMessages(thrown));
        }
    }
}
