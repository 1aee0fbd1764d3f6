package dev.postern.spi;

import dev.postern.ConfigException;
import java.util.Optional;
import java.util.Set;

/**
 * A block of the configuration, whatever format it was written in.
 *
 * <pre>{@code
 * List<String> issuers = settings.get("issuer").asStrings();
 * Duration skew = settings.find("clock_skew").map(Setting::asDuration).orElse(Duration.ofSeconds(60));
 * }</pre>
 *
 * <p>The registry notes which keys are asked for. Any other key in the block stops start-up, with the nearest known one
 * as a hint.
 */
public interface Settings {
    /**
     * A required setting.
     *
     * @throws ConfigException if it is absent
     */
    Setting get(String key);

    /** An optional setting. */
    Optional<Setting> find(String key);

    /** The keys that are present, for a block whose keys the user chooses. */
    Set<String> keys();

    /**
     * An exception to throw, which names this block and its file.
     *
     * @param problem the rest of the sentence, such as {@code has both secret and jwks_uri; choose one}
     */
    ConfigException error(String problem);
}
