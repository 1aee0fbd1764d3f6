package dev.postern.registry.internal.assembly;

import dev.postern.Environment;
import dev.postern.registry.internal.audit.AuditTrail;
import dev.postern.registry.internal.compose.Pipeline;
import dev.postern.registry.internal.source.PolledSource;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * One version of the configuration, made into objects.
 *
 * @param refresh how often the file is read again
 */
record Assembly(
        Pipeline pipeline,
        List<Installed> installed,
        Environment environment,
        Duration refresh,
        Auditing auditing,
        AuditTrail trail) {
    Stream<PolledSource<?>> sources() {
        return installed.stream().flatMap(one -> one.sources().stream());
    }

    /** The providers that are in this version and not in the other. */
    List<Installed> absentFrom(Assembly other) {
        return installed.stream().filter(one -> !other.installed.contains(one)).toList();
    }
}
