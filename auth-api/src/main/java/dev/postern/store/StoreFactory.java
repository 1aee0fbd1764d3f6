package dev.postern.store;

import dev.postern.ConfigException;
import dev.postern.spi.Settings;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ServiceLoader;
import java.util.function.Supplier;

/** Makes a store from the configuration's {@code store} block. {@link ServiceLoader} finds factories. */
public interface StoreFactory {
    /** The value of {@code store.type} that selects this factory, in lower case. The default is {@code jdbc}. */
    String type();

    /**
     * Reads every setting, and touches no database.
     *
     * @param base the folder at which relative paths start
     * @return what opens the store, at most once. It throws a {@link ConfigException} if the store can never be used as it
     *     is, but not for an outage. If the store is {@link AutoCloseable}, the registry closes it.
     * @throws ConfigException if the settings cannot be used
     */
    Supplier<Store> configure(Settings settings, Path base, InstantSource clock);
}
