package dev.postern.registry.internal.assembly;

import dev.postern.Environment;
import dev.postern.audit.AuditSink;
import dev.postern.registry.internal.audit.AuditTrail;
import dev.postern.registry.internal.source.Background;
import dev.postern.store.Store;
import java.net.http.HttpClient;
import java.time.InstantSource;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What stays the same across reloads: the things that the host lent, or their defaults. */
public final class Host {
    final InstantSource clock;
    final Map<String, String> variables;
    final Plugins plugins;
    final Store store;
    final AuditSink audit;
    final Background background = new Background();

    private @Nullable HttpClient httpClient;
    private volatile Environment environment = Environment.PRODUCTION;

    /** Fills in the defaults. */
    public Host(
            InstantSource clock,
            Map<String, String> variables,
            Plugins plugins,
            @Nullable Store store,
            @Nullable AuditSink sink,
            @Nullable HttpClient httpClient) {
        this.clock = clock;
        this.variables = variables;
        this.plugins = plugins;
        this.store = store == null ? new DefaultStore(clock, () -> environment == Environment.PRODUCTION) : store;
        this.httpClient = httpClient;
        audit = new AuditTrail(sink);
    }

    void runsIn(Environment active) {
        environment = active;
    }

    /** Made when first needed, since it starts threads and loads the trust store. */
    synchronized HttpClient httpClient() {
        if (httpClient == null) {
            httpClient = HttpClient.newHttpClient();
        }
        return httpClient;
    }
}
