package dev.postern.registry;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Decision;
import dev.postern.audit.AuditEvent;
import dev.postern.spi.AuthProvider;
import dev.postern.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;

/** Registries whose providers are called p0, p1 and so on, and which are closed after each test. */
abstract class VoicesFixture {
    final Fixtures.TestClock clock = new Fixtures.TestClock();
    final Store store = new MemoryStore(clock);
    final List<AuditEvent> events = new CopyOnWriteArrayList<>();
    private final List<AuthRegistry> registries = new ArrayList<>();

    @AfterEach
    void close() {
        registries.forEach(AuthRegistry::close);
    }

    AuthRegistry.Builder builder(AuthProvider... providers) {
        AuthRegistry.Builder builder = Fixtures.registry()
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .set("providers", List.of());
        for (int i = 0; i < providers.length; i++) {
            builder.provider("p" + i, providers[i]);
        }
        return builder;
    }

    AuthRegistry start(AuthRegistry.Builder builder) {
        AuthRegistry auth = builder.build();
        registries.add(auth);
        return auth;
    }

    AuthRegistry first(AuthProvider... providers) {
        return start(builder(providers));
    }

    AuthRegistry composed(Composition composition, AuthProvider... providers) {
        return start(builder(providers).composition(composition));
    }

    static String check(AuthRegistry auth) {
        return Fixtures.gist(auth.check(Fixtures.REQUEST));
    }

    static AuthContext caller(AuthRegistry auth) {
        return ((Decision.Allowed) auth.check(Fixtures.REQUEST)).context();
    }

    static AuthError error(Decision decision) {
        return ((Decision.Denied) decision).error();
    }
}
