package dev.postern.login;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.MemoryStore;
import dev.postern.registry.ProviderConfig;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import dev.postern.testkit.MovableClock;
import java.io.ByteArrayInputStream;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;

/** An issuer, and any number of nodes on one store. */
abstract class LoginFixture {
    static final String SITE = "https://app.example";
    static final Map<String, String> VARIABLES =
            Map.of("SECRET", FakeIssuer.SECRET, "MASTER_KEY", "5f".repeat(16) + "0123456789abcdef0123456789abcdef");

    final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    final FakeIssuer issuer = new FakeIssuer(clock);
    final MemoryStore store = new MemoryStore(clock);
    final List<AuditEvent> events = new CopyOnWriteArrayList<>();
    final List<AutoCloseable> resources = new ArrayList<>(List.of(issuer));

    static ProviderConfig login(FakeIssuer at) {
        return ProviderConfig.ofType("login")
                .with("issuer", at.url())
                .with("client_id", FakeIssuer.CLIENT)
                .with("client_secret", "env:SECRET");
    }

    ProviderConfig login() {
        return login(issuer);
    }

    AuthRegistry.Builder builder() {
        return builderWithoutStore().store(store);
    }

    AuthRegistry.Builder builderWithoutStore() {
        return AuthRegistry.builder()
                .variables(VARIABLES)
                .clock(clock)
                .auditSink(events::add)
                .set("http", Map.of("public_url", SITE))
                .set("master_key", Map.of("file", "env:MASTER_KEY"));
    }

    AuthRegistry start(AuthRegistry.Builder builder) {
        AuthRegistry node = builder.build();
        resources.add(0, node);
        assertThat(node.awaitReady(Duration.ofSeconds(30)))
                .as("%s", node.status())
                .isTrue();
        return node;
    }

    AuthRegistry node(ProviderConfig... providers) {
        AuthRegistry.Builder builder = builder();
        (providers.length == 0 ? List.of(login()) : List.of(providers)).forEach(builder::provider);
        return start(builder);
    }

    Browser browser(AuthRegistry node) {
        return new Browser(issuer, node);
    }

    Browser browser(ProviderConfig... providers) {
        return browser(node(providers));
    }

    int backChannel(AuthRegistry node, String token) {
        Browser sender = browser(node);
        HttpArrival post = sender.request(
                        "POST", "/auth/backchannel-logout", "Content-Type", "application/x-www-form-urlencoded")
                .body(() -> new ByteArrayInputStream(("logout_token=" + token).getBytes(UTF_8)));
        return Browser.status(sender.send(post, Access.to("read")));
    }

    List<StoredRecord> stored(String collection) {
        return store.list(collection, "", "", Store.MAX_PAGE);
    }

    /** The store, with a step before each commit. */
    Store beforeCommits(Consumer<List<Write>> step) {
        return (Store) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Store.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("commit")) {
                        step.accept(((List<?>) arguments[0])
                                .stream().map(Write.class::cast).toList());
                    }
                    return method.invoke(store, arguments);
                });
    }

    List<AuditEvent> events(String type) {
        return events.stream().filter(event -> event.type().equals(type)).toList();
    }

    static Map<String, Long> statistics(AuthRegistry node) {
        return node.status().providers().get(0).statistics();
    }

    /** The cause of the latest failed login. */
    String lastFailure() {
        return events.stream()
                .filter(event -> event.type().equals("login.failed"))
                .reduce((earlier, later) -> later)
                .flatMap(AuditEvent::error)
                .orElseThrow()
                .toString();
    }

    static void await(CountDownLatch latch) {
        try {
            assertThat(latch.await(30, TimeUnit.SECONDS)).isTrue();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    <T> Future<T> inBackground(Callable<T> task) {
        ExecutorService thread = Executors.newSingleThreadExecutor();
        resources.add(0, thread::shutdownNow);
        return thread.submit(task);
    }

    /** Lets the tokens expire five times, and each time sends 50 requests at once to two nodes. */
    void assertOneRefreshPerRace(Browser browser, List<AuthRegistry> nodes) throws Exception {
        for (int round = 1; round <= 5; round++) {
            issuer.roles = List.of("role-" + round);
            clock.advance(FakeIssuer.LIFETIME);
            CyclicBarrier start = new CyclicBarrier(50);
            List<Future<AuthContext>> callers = IntStream.range(0, 50)
                    .mapToObj(i -> browser.copyAt(nodes.get(i % 2)))
                    .map(tab -> inBackground(() -> {
                        start.await();
                        return tab.caller();
                    }))
                    .toList();
            for (Future<AuthContext> caller : callers) {
                assertThat(caller.get().roles()).containsExactly("role-" + round);
            }
            assertThat(issuer.calls("refresh_token")).isEqualTo(round);
        }
    }

    @AfterEach
    void closeResources() throws Exception {
        for (AutoCloseable resource : resources) {
            resource.close();
        }
    }
}
