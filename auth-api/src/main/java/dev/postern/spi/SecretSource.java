package dev.postern.spi;

import dev.postern.ConfigException;
import java.nio.file.Path;
import java.util.ServiceLoader;

/**
 * Adds a scheme to the locations that a configuration can name, such as {@code vault:payments/jwt}. Found by
 * {@link ServiceLoader}, or given to the registry's builder.
 */
public interface SecretSource {
    /** The part before the colon, in lower case. */
    String scheme();

    /**
     * Finds a location, without reading it.
     *
     * @param reference the part after the colon
     * @param base the folder at which relative paths start
     * @throws ConfigException if the reference is malformed
     */
    Location locate(String reference, Path base);
}
