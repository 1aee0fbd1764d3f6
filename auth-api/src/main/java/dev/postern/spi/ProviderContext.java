package dev.postern.spi;

import dev.postern.ConfigException;
import dev.postern.Environment;
import dev.postern.audit.AuditSink;
import dev.postern.store.Store;
import java.net.URI;
import java.time.InstantSource;

/** What the registry lends one provider. */
public interface ProviderContext {
    /** The provider's configured name. */
    String name();

    /** The only source of the time that a provider should use. */
    InstantSource clock();

    /** The active environment. */
    Environment environment();

    /** The state that all providers share. It outlives reloads. */
    Store store();

    /** Where to record changes that the provider makes. The registry records decisions itself. */
    AuditSink audit();

    /**
     * Keeps a location's content parsed and up to date for as long as the provider lives, by its {@code refresh} and
     * {@code max_stale} settings. Call this while the provider is being created. A local location is read at once; a
     * remote one in the background.
     *
     * @throws ConfigException if a local location is missing, empty, or refused by the parser
     */
    <T> Source<T> watch(Location location, Source.Parser<T> parser);

    /**
     * The location of a URL that the configuration implies, such as an issuer's metadata. It is read with the provider's
     * {@code remote} settings, bearer token included. For a URL found in a document, use {@link Location#follow}.
     *
     * @throws ConfigException if the URL is not one that this environment may read
     */
    Location locate(URI url);
}
