package dev.postern.spi;

import dev.postern.ConfigException;
import java.util.ServiceLoader;

/**
 * Makes providers of one type from their settings. {@link ServiceLoader} finds factories, so list yours in
 * {@code META-INF/services} and in {@code module-info.java}. Being found activates nothing: the configuration does.
 */
public interface AuthProviderFactory {
    /** The value of {@code type} in the configuration that selects this factory, in lower case. */
    String type();

    /**
     * Makes a provider, at start-up and whenever its settings change. Ask for every setting here: one that was never
     * asked for is reported as unknown. Do not wait for a remote server; {@link ProviderContext#watch} it instead.
     *
     * @throws ConfigException if the settings cannot be used
     */
    AuthProvider create(Settings settings, ProviderContext context);
}
