package dev.postern.registry.internal.assembly;

import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Value;
import dev.postern.registry.internal.meter.Allowances;
import dev.postern.registry.internal.meter.Meter;
import dev.postern.registry.internal.meter.SharedMeter;
import dev.postern.registry.internal.meter.Throttle;
import dev.postern.spi.Setting;
import java.util.Optional;

/** The keys that say what is counted, and where: {@code throttle} and {@code rate_limits}. */
record Metering(Optional<Throttle> throttle, Allowances allowances) {
    static Metering of(Layers layers, Host host) {
        Optional<Throttle> throttle = layers.find("throttle")
                .map(Value::asBlock)
                .map(block -> new Throttle(
                        block.get("failures").asRate(), host.failures, shared(block, "postern.failures", host)));
        Meter limits = layers.find("rate_limits")
                .<Meter>flatMap(value -> shared(value.asBlock(), "postern.limits", host))
                .orElse(host.limits);
        return new Metering(throttle, new Allowances(limits));
    }

    private static Optional<SharedMeter> shared(Block block, String collection, Host host) {
        return block.find("shared")
                .filter(Setting::asBoolean)
                .map(unused -> new SharedMeter(collection, host.storage.store(), host.clock));
    }
}
