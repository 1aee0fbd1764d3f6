package dev.postern.passkey;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.MemoryStore;
import dev.postern.registry.ProviderConfig;
import dev.postern.session.Sessions;
import dev.postern.store.Store;
import dev.postern.testkit.MovableClock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;

/** Registries on one store, with the accounts Alice and Bob. */
abstract class PasskeyFixture {
    static final Secret PASSWORD = Secret.of("correct horse: battery");
    static final Actor ADMIN = Actor.named("admin");
    static final ProviderConfig ACCOUNTS = ProviderConfig.ofType("password")
            .with("roles", List.of("admin", "reader"))
            .with("argon2", Map.of("memory_kib", 64, "iterations", 1));
    static final ProviderConfig PASSKEYS = ProviderConfig.ofType("passkey").with("origins", "https://app.example.com");

    final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    final Store store = new MemoryStore(clock);
    final List<AuditEvent> events = new CopyOnWriteArrayList<>();

    private final Deque<AuthRegistry> opened = new ArrayDeque<>();

    final AuthRegistry auth = registry(ACCOUNTS, PASSKEYS);
    final Accounts accounts = auth.provider(Accounts.class);
    final Passkeys passkeys = auth.provider(Passkeys.class);

    PasskeyFixture() {
        accounts.createHuman(ADMIN, "Alice", PASSWORD, List.of("admin"));
        accounts.createHuman(ADMIN, "Bob", PASSWORD, List.of("reader"));
    }

    final AuthRegistry registry(ProviderConfig... providers) {
        return start(builder().store(store), providers);
    }

    final AuthRegistry.Builder builder() {
        return AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .auditSink(events::add)
                .secondary()
                .provider(ProviderConfig.ofType("session"));
    }

    final AuthRegistry start(AuthRegistry.Builder builder, ProviderConfig... providers) {
        List.of(providers).forEach(builder::provider);
        opened.push(builder.build());
        return opened.getFirst();
    }

    @AfterEach
    void close() {
        opened.forEach(AuthRegistry::close);
    }

    static Credential password(String username, Secret... code) {
        return Credential.Opaque.password(
                username, PASSWORD, List.of(code).stream().findFirst());
    }

    static AuthRequest request(Credential credential) {
        return AuthRequest.to("factors:manage").credential(credential).build();
    }

    static String gist(AuthRegistry registry, Credential credential) {
        Decision decision = registry.check(request(credential));
        return decision instanceof Decision.Denied denied
                ? denied.error().reason().code()
                : ((Decision.Allowed) decision).context().principal();
    }

    String gist(Credential credential) {
        return gist(auth, credential);
    }

    static Actor actor(AuthRegistry registry, Credential credential) {
        AuthContext caller = ((Decision.Allowed) registry.check(request(credential))).context();
        return new Actor(caller, Optional.empty());
    }

    Actor actor(Credential credential) {
        return actor(auth, credential);
    }

    static Credential session(AuthRegistry registry, Credential login) {
        return Credential.Opaque.bearer(registry.provider(Sessions.class)
                .exchange(actor(registry, login))
                .secret());
    }

    Credential session(Credential login) {
        return session(auth, login);
    }

    Passkey register(Actor owner, Authenticator key, String label) {
        return passkeys.register(owner, key.create(passkeys.registrationOptions(owner)), label);
    }

    Authenticator firstKeyOf(String username) {
        Authenticator key = new Authenticator();
        register(actor(password(username)), key, "first");
        return key;
    }

    Credential alone(Authenticator key) {
        return passkeys.credential(key.get(passkeys.loginOptions()));
    }

    Credential second(Authenticator key, String username) {
        return passkeys.credential(key.get(passkeys.loginOptionsFor(username)), username, PASSWORD);
    }
}
