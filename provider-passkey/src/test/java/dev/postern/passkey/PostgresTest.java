package dev.postern.passkey;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Credential;
import dev.postern.audit.Actor;
import dev.postern.jdbc.TestPostgres;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Two nodes on PostgreSQL, each of which reads through a cache of its own. */
class PostgresTest extends PasskeyFixture {
    private AuthRegistry node(TestPostgres database) {
        return start(builder().set("store", Map.of("url", database.url(), "timeout", "30s")), ACCOUNTS, PASSKEYS);
    }

    /** The store's cache goes by the real time. */
    private static void awaitOtherNode() throws InterruptedException {
        Thread.sleep(1000);
    }

    @Test
    void aKeyFromOneNodeLogsInOnceAtTheOtherAndItsRemovalEndsTheSessionAtBoth() throws InterruptedException {
        try (TestPostgres database = TestPostgres.create();
                AuthRegistry first = node(database);
                AuthRegistry second = node(database)) {
            Passkeys atFirst = first.provider(Passkeys.class);
            first.provider(Accounts.class).createHuman(ADMIN, "Carol", PASSWORD, List.of("reader"));
            Actor carol = actor(first, password("carol"));
            // It keeps no counter, so only the spent challenge can stop a replay.
            Authenticator key = new Authenticator();
            Passkey registered = atFirst.register(carol, key.create(atFirst.registrationOptions(carol)), "laptop");
            awaitOtherNode();

            Credential login = atFirst.credential(key.get(atFirst.loginOptions()));
            Credential session = session(second, login);
            assertThat(List.of(gist(first, login), gist(second, login))).containsOnly("replayed");
            awaitOtherNode();
            assertThat(List.of(gist(first, session), gist(second, session))).containsOnly("Carol");

            atFirst.remove(actor(first, session), "carol", registered.id());
            assertThat(gist(first, session)).isEqualTo("revoked");
            awaitOtherNode();
            assertThat(gist(second, session)).isEqualTo("revoked");
            assertThat(gist(second, atFirst.credential(key.get(atFirst.loginOptions()))))
                    .isEqualTo("unknown_key");
        }
    }
}
