package dev.postern.passkey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.Credential;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Passage;
import dev.postern.registry.ProviderConfig;
import dev.postern.registry.RecordCodecs;
import dev.postern.session.Sessions;
import java.io.ByteArrayInputStream;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The paths that the script calls. */
class PathsTest extends PasskeyFixture {
    private final AuthRegistry served = registry(ACCOUNTS, PASSKEYS.with("path", "/keys/"));

    private static HttpArrival arrival(String method, String name, Map<String, Object> body) {
        byte[] json =
                body.isEmpty() ? new byte[0] : RecordCodecs.json().toJson(body).getBytes(UTF_8);
        return HttpArrival.of(method, "https", "app.example.com", "/keys/" + name)
                .peer("192.0.2.1")
                .header("X-Request-Id", "r1")
                .body(() -> new ByteArrayInputStream(json));
    }

    private Passage.Answered send(HttpArrival arrival) {
        return (Passage.Answered) HttpMapping.of(served).check(arrival, Optional.empty());
    }

    private static HttpArrival as(Credential session, String name, Map<String, Object> body) {
        return arrival("POST", name, body)
                .header(
                        "Authorization",
                        "Bearer " + ((Credential.Opaque) session).value().reveal());
    }

    private Passage.Answered optionsFor(String username, String password) {
        return send(arrival("POST", "login-options", Map.of("username", username, "password", password)));
    }

    @Test
    void onlyTheScriptIsServedToAGet() {
        assertThat(send(arrival("GET", "passkeys.js", Map.of())).body()).contains("navigator.credentials");
        assertThat(send(arrival("GET", "list", Map.of())).status()).isEqualTo(405);
    }

    @Test
    void aCallerRegistersListsAndRemovesOnlyItsOwnKeys() {
        Credential alice = session(password("alice"));
        Authenticator key = new Authenticator();
        String response =
                key.create(send(as(alice, "registration-options", Map.of())).body());

        assertThat(send(as(alice, "register", Map.of("response", response, "label", "Zo\u00eb")))
                        .body())
                .containsIgnoringCase("Zo\\u00eb");
        Map<String, Object> id = Map.of("id", passkeys.list("alice").get(0).id());
        assertThat(send(as(session(password("bob")), "remove", id)).status()).isEqualTo(404);
        assertThat(send(as(session(alone(key)), "list", Map.of())).body())
                .contains(id.get("id").toString());
        assertThat(send(as(session(alone(key)), "remove", id)).status()).isEqualTo(204);
        assertThat(passkeys.list("alice")).isEmpty();
    }

    @Test
    void aStrangerAndAnotherOriginAreRefused() {
        Credential alice = session(password("alice"));

        assertThat(send(arrival("POST", "list", Map.of())).status()).isEqualTo(401);
        assertThat(send(as(alice, "list", Map.of()).header("Origin", "https://evil.example.com"))
                        .status())
                .isEqualTo(403);
        assertThat(send(as(alice, "list", Map.of()).header("Origin", "https://app.example.com"))
                        .status())
                .isEqualTo(200);
    }

    @Test
    void anAccountsKeysAreNamedOnlyToWhoeverHasItsPassword() {
        firstKeyOf("alice");
        String key = "\"type\":\"public-key\"";

        assertThat(send(arrival("POST", "login-options", Map.of())).body())
                .contains("challenge")
                .doesNotContain(key);
        assertThat(optionsFor("alice", PASSWORD.reveal()).body()).contains(key);
        assertThat(optionsFor("bob", PASSWORD.reveal()).status()).isEqualTo(204);
        events.clear();
        assertThat(optionsFor("alice", "wrong").status()).isEqualTo(401);
        assertThat(events.get(0).fields()).containsEntry("source", "192.0.2.1").containsEntry("request_id", "r1");
    }

    @Test
    void thePublicUrlGivesTheOriginAndTheStartOfThePaths() {
        AuthRegistry shop = start(
                builder().store(store).set("http", Map.of("public_url", "https://app.example.com/shop/")),
                ACCOUNTS,
                ProviderConfig.ofType("passkey"));
        HttpArrival script = HttpArrival.of("GET", "http", "internal.example", "/shop/auth/passkeys/passkeys.js");
        Authenticator key = firstKeyOf("alice");

        assertThat(((Passage.Answered) HttpMapping.of(shop).check(script, Optional.empty())).status())
                .isEqualTo(200);
        assertThat(gist(shop, alone(key))).isEqualTo("Alice");
        key.clientData.put("origin", "https://internal.example");
        assertThat(gist(shop, alone(key))).isEqualTo("wrong_audience");
        assertThatThrownBy(() -> registry(ACCOUNTS, ProviderConfig.ofType("passkey")))
                .hasMessageContaining("needs origins, or http.public_url");
    }

    @Test
    void aBrowserIsKnownByItsSessionCookie() {
        AuthRegistry node = start(
                builder().store(store).set("http", Map.of("public_url", "https://app.example.com")),
                ProviderConfig.ofType("session").named("web").with("cookie", Map.of()),
                ACCOUNTS,
                PASSKEYS.with("path", "/keys"));
        String cookie = "__Host-postern-session="
                + node.provider("web", Sessions.class)
                        .exchange(actor(node, password("alice")))
                        .secret()
                        .reveal();

        assertThat(Stream.of("same-origin", "cross-site")
                        .map(site -> arrival("POST", "list", Map.of())
                                .header("Cookie", cookie)
                                .header("Sec-Fetch-Site", site))
                        .map(list -> ((Passage.Answered) HttpMapping.of(node).check(list, Optional.empty())).status()))
                .containsExactly(200, 403);
    }
}
