package dev.postern.integration;

import dev.postern.registry.AuthRegistry;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.ObjIntConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.state.Action;
import net.jqwik.api.state.ActionChain;
import net.jqwik.api.state.ActionChainArbitrary;
import net.jqwik.api.state.Transformer;
import org.springframework.util.FileSystemUtils;

/** After every step of a random history, exactly those credentials work that the model says. */
class LivesTest {
    private static final Map<String, ObjIntConsumer<Lives>> MAKING = Map.of(
            "log in",
            Lives::logIn,
            "issue a key",
            Lives::issueKey,
            "exchange",
            Lives::exchange,
            "renew",
            Lives::renew,
            "change a password",
            Lives::changePassword);
    private static final Map<String, ObjIntConsumer<Lives>> ENDING = Map.of(
            "rotate a key",
            Lives::rotateKey,
            "revoke",
            Lives::revoke,
            "revoke a subject",
            Lives::revokeSubject,
            "suspend or activate",
            Lives::suspendOrActivate,
            "swap roles",
            Lives::swapRoles,
            "let time pass",
            Lives::letTimePass);

    private final List<AutoCloseable> opened = new ArrayList<>();

    @Property(seed = "6", tries = 60, shrinking = ShrinkingMode.OFF)
    void inMemory(@ForAll("inMemory") ActionChain<Lives> history) {
        history.withInvariant(Lives::checkAll).run();
    }

    @Property(seed = "7", tries = 8, shrinking = ShrinkingMode.OFF)
    void onSqlite(@ForAll("onSqlite") ActionChain<Lives> history) {
        history.withInvariant(Lives::checkAll).run();
    }

    @Provide("inMemory")
    ActionChainArbitrary<Lives> historiesInMemory() {
        return histories(builder -> builder);
    }

    @Provide("onSqlite")
    ActionChainArbitrary<Lives> historiesOnSqlite() {
        return histories(builder -> {
            File folder = org.assertj.core.util.Files.newTemporaryFolder();
            opened.add(() -> FileSystemUtils.deleteRecursively(folder));
            return builder.set("store", Map.of("url", "jdbc:sqlite:" + new File(folder, "auth.db")));
        });
    }

    private ActionChainArbitrary<Lives> histories(UnaryOperator<AuthRegistry.Builder> storage) {
        return ActionChain.startWith(() -> {
                    Lives lives = new Lives(storage);
                    opened.add(0, lives);
                    return lives;
                })
                .withAction(3, anyOf(MAKING))
                .withAction(1, anyOf(ENDING))
                .withMaxTransformations(50);
    }

    private static Action.Independent<Lives> anyOf(Map<String, ObjIntConsumer<Lives>> steps) {
        return () -> Combinators.combine(
                        Arbitraries.of(new TreeSet<>(steps.keySet())),
                        Arbitraries.of(IntStream.range(0, 60).boxed().toList()))
                .as((name, number) -> Transformer.mutate(
                        name + " " + number, lives -> steps.get(name).accept(lives, number)));
    }

    @AfterTry
    void close() throws Exception {
        while (!opened.isEmpty()) {
            opened.remove(0).close();
        }
    }
}
