package dev.postern.integration;

import static dev.postern.integration.Service.ADMIN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.jdbc.TestPostgres;
import dev.postern.password.TotpEnrollment;
import dev.postern.registry.MemoryStore;
import dev.postern.store.Store;
import dev.postern.testkit.MovableClock;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two nodes on one store. */
class RacesTest {
    private static final Secret PASSWORD = Secret.of("correct horse: battery");

    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    @TempDir
    Path folder;

    @AfterEach
    void close() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }

    private <T extends AutoCloseable> T closing(T resource) {
        opened.push(resource);
        return resource;
    }

    private List<Service> nodesOn(String kind) {
        Store memory = new MemoryStore(clock);
        String url = kind.equals("postgresql")
                ? closing(TestPostgres.create()).url()
                : "jdbc:sqlite:" + folder.resolve("auth.db");
        List<Service> nodes = Stream.generate(() -> closing(new Service(
                        clock,
                        builder -> kind.equals("memory")
                                ? builder.store(memory)
                                : builder.set("store", Map.of("url", url)))))
                .limit(2)
                .toList();
        nodes.get(0).accounts.createHuman(ADMIN, "alice", PASSWORD, List.of());
        return nodes;
    }

    private long winners(List<Service> nodes, Predicate<Service> attempt) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(8);
        opened.push(threads::shutdownNow);
        CyclicBarrier start = new CyclicBarrier(8);
        long wins = 0;
        for (Future<Boolean> racer : threads.invokeAll(Collections.<Callable<Boolean>>nCopies(
                8, () -> attempt.test(nodes.get(start.await(1, TimeUnit.MINUTES) % 2))))) {
            wins += racer.get() ? 1 : 0;
        }
        return wins;
    }

    @ParameterizedTest
    @ValueSource(strings = {"memory", "sqlite", "postgresql"})
    void ofRacingRenewalsOneWins(String kind) throws Exception {
        List<Service> nodes = nodesOn(kind);
        Secret token = nodes.get(0)
                .tokens
                .issue(ADMIN, nodes.get(0).accounts.contextOf("alice"))
                .secret();
        Actor holder = nodes.get(1).holderOf(token).orElseThrow();

        assertThat(winners(nodes, node -> {
                    try {
                        return node.holderOf(node.tokens.renew(holder).secret()).isPresent();
                    } catch (RefusedException lost) {
                        return false;
                    }
                }))
                .isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"memory", "sqlite", "postgresql"})
    void ofRacingUsesOfOneCodeOneWins(String kind) throws Exception {
        List<Service> nodes = nodesOn(kind);
        TotpEnrollment enrollment = nodes.get(0).accounts.enrollTotp(ADMIN, "alice");
        nodes.get(0).accounts.confirmTotp(ADMIN, "alice", Service.codeOf(enrollment, clock.instant()));
        clock.advance(Duration.ofSeconds(30));
        Optional<Secret> code = Optional.of(Service.codeOf(enrollment, clock.instant()));

        assertThat(winners(nodes, node -> node.logIn("alice", PASSWORD, code).isPresent()))
                .isOne();
    }

    @Test
    void whatOneNodeHasJustIssuedWorksOnTheOtherAtOnce() {
        List<Service> nodes = nodesOn("postgresql");
        nodes.get(0).accounts.createSystem(ADMIN, "robot", List.of());

        for (int i = 0; i < 5; i++) {
            Secret token = nodes.get(0)
                    .tokens
                    .issue(ADMIN, nodes.get(0).accounts.contextOf("robot"))
                    .secret();
            assertThat(nodes.get(1).holderOf(token)).isPresent();
        }
    }
}
