package dev.postern.spi;

import dev.postern.ConfigException;
import dev.postern.audit.AuditSink;
import dev.postern.store.Store;
import java.time.InstantSource;
import java.util.ServiceLoader;
import java.util.function.Supplier;

/** Makes a {@link Sealer} from the configuration's {@code master_key} block. {@link ServiceLoader} finds the factory. */
public interface SealerFactory {
    /**
     * Reads every setting, and does not touch the store.
     *
     * @return what makes the sealer, at most once. It throws a {@link ConfigException} if the master key is wrong, but not
     *     for an outage.
     * @throws ConfigException if the settings cannot be used
     */
    Supplier<Sealer> configure(Settings settings, Store store, AuditSink audit, InstantSource clock);
}
