package dev.postern.password;

import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.MemoryStore;
import dev.postern.registry.ProviderConfig;
import dev.postern.store.Store;
import dev.postern.testkit.MovableClock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;

/** Registries on one store, with hashes that cost next to nothing. */
abstract class PasswordFixture {
    static final String PASSWORD = "correct horse: battery";
    static final Actor ADMIN = Actor.named("admin");
    static final ProviderConfig CHEAP = ProviderConfig.ofType("password")
            .with("roles", List.of("admin", "reader", "svc:*"))
            .with("argon2", Map.of("memory_kib", 64, "iterations", 1))
            .with("hashes_at_once", 4)
            .with("hashes_waiting", 64);

    final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    final Store store = new MemoryStore(clock);
    final List<AuditEvent> events = new CopyOnWriteArrayList<>();

    private final Deque<AuthRegistry> opened = new ArrayDeque<>();

    final AuthRegistry auth = registry(CHEAP);
    final Accounts accounts = auth.provider(Accounts.class);

    final AuthRegistry registry(ProviderConfig provider) {
        opened.push(AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .set("master_key", Map.of("file", Secret.of("k".repeat(32))))
                .provider(provider)
                .build());
        return opened.getFirst();
    }

    @AfterEach
    void close() {
        opened.forEach(AuthRegistry::close);
    }

    Account alice(String... roles) {
        return accounts.createHuman(ADMIN, "Alice", Secret.of(PASSWORD), List.of(roles));
    }

    static AuthRequest request(String username, String password, String code) {
        return AuthRequest.to("read")
                .credential(Credential.Opaque.password(
                        username,
                        Secret.of(password),
                        Optional.of(code).filter(it -> !it.isEmpty()).map(Secret::of)))
                .build();
    }

    static String gist(Decision decision) {
        return decision instanceof Decision.Denied denied
                ? denied.error().reason().code()
                : ((Decision.Allowed) decision).context().principal();
    }

    String logIn(String username, String password) {
        return gist(auth.check(request(username, password, "")));
    }

    static <T> List<T> atOnce(int count, Callable<T> task) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(count);
        try {
            List<T> results = new ArrayList<>();
            for (Future<T> result : threads.invokeAll(Collections.nCopies(count, task), 1, TimeUnit.MINUTES)) {
                results.add(result.get());
            }
            return results;
        } finally {
            threads.shutdownNow();
        }
    }
}
