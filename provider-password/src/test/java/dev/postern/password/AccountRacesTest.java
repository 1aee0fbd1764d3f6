package dev.postern.password;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Changes by a node whose cache is behind, and what the operator is told of accounts. */
class AccountRacesTest extends PasswordFixture {
    /** A node that reads from this snapshot until one of its commits fails, as a store with a cache does. */
    private AuthRegistry nodeThatRemembers(Map<String, Optional<StoredRecord>> snapshot) {
        Map<String, Optional<StoredRecord>> cache = new HashMap<>(snapshot);
        Store cached = (Store) Proxy.newProxyInstance(
                Store.class.getClassLoader(), new Class<?>[] {Store.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("get")
                            && arguments[1].equals("alice")
                            && cache.containsKey(arguments[0])) {
                        return cache.get(arguments[0]);
                    }
                    Object result = method.invoke(store, arguments);
                    if (OptionalLong.empty().equals(result)) {
                        cache.clear();
                    }
                    return result;
                });
        return AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(cached)
                .provider(CHEAP)
                .build();
    }

    private Map<String, Optional<StoredRecord>> snapshot() {
        return Stream.of("postern.accounts", "postern.accounts.eras")
                .collect(Collectors.toMap(collection -> collection, collection -> store.get(collection, "alice")));
    }

    private void suspendAliceOn(Map<String, Optional<StoredRecord>> snapshot) {
        try (AuthRegistry node = nodeThatRemembers(snapshot)) {
            node.provider(Accounts.class).suspend(ADMIN, "alice");
        }
    }

    @Test
    void aSuspensionFindsAnAccountThatWasJustMade() {
        Map<String, Optional<StoredRecord>> absent = snapshot();
        alice();

        suspendAliceOn(absent);

        assertThat(logIn("alice", PASSWORD)).isEqualTo("disabled");
    }

    @Test
    void aSuspensionIsNotSkippedForAnAccountThatOnlySeemsSuspended() {
        alice();
        accounts.suspend(ADMIN, "alice");
        Map<String, Optional<StoredRecord>> suspended = snapshot();
        accounts.activate(ADMIN, "alice");

        suspendAliceOn(suspended);

        assertThat(logIn("alice", PASSWORD)).isEqualTo("disabled");
    }

    @Test
    void aSuspensionThatLosesARaceIsMadeAgain() {
        alice();
        Map<String, Optional<StoredRecord>> untagged = snapshot();
        accounts.setTags(ADMIN, "alice", List.of("new"));

        suspendAliceOn(untagged);

        assertThat(logIn("alice", PASSWORD)).isEqualTo("disabled");
    }

    @Test
    void theTrailSaysWhatWasMade() {
        alice("reader");

        assertThat(events.get(events.size() - 1).details()).containsEntry("roles", "reader");
    }

    private String loggedFor(String htpasswd) {
        PrintStream err = System.err;
        ByteArrayOutputStream caught = new ByteArrayOutputStream();
        System.setErr(new PrintStream(caught, true, UTF_8));
        try {
            registry(CHEAP.with("htpasswd_path", Secret.of(htpasswd)));
        } finally {
            System.setErr(err);
        }
        return caught.toString(UTF_8);
    }

    @Test
    void weakHashesAreCountedInAWarning() {
        String strong = "carol:" + Hashes.ARGON2ID + "\n";

        assertThat(loggedFor(strong + "dave:" + Hashes.APR1 + "\nerin:" + Hashes.APR1))
                .contains("2 passwords of password");
        assertThat(loggedFor(strong)).doesNotContain("quick to crack");
    }
}
