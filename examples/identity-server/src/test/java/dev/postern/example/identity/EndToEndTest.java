package dev.postern.example.identity;

import static dev.postern.example.identity.TestServer.PASSWORD;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.postern.AuthContext;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpServerFilter;
import dev.postern.registry.ProviderConfig;
import dev.postern.registry.Routes;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One person's day, across a restart. */
class EndToEndTest {
    private static final String CREDENTIALS = "GET /v1/accounts/payments/pgcreds";

    @Test
    void everythingHoldsAcrossARestart(@TempDir Path folder) throws Exception {
        try (TestServer server = TestServer.in(folder)) {
            String admin = server.logIn("admin");
            server.addPerson(admin, "alice", "svc:payments");
            server.addService(admin, "payments");
            server.call(
                            admin,
                            "POST /v1/policy/rules",
                            "{'id':'delegate','effect':'allow','roles':['svc:payments'],'actions':['pgcreds:read'],'service_names':['payments']}")
                    .ok();
            String key = server.call(admin, "POST /v1/apikeys", "{'label':'ci'}")
                    .ok()
                    .text("/key");
            String session = server.call("", "POST /sessions", "{'key':'" + key + "'}")
                    .ok()
                    .text("/token");

            String beforeCodes = server.logIn("alice");
            String seed =
                    server.call(beforeCodes, "POST /v1/auth/totp/enroll").ok().text("/secret");
            server.call(beforeCodes, "POST /v1/auth/totp/confirm", "{'code':'" + server.nextCode(seed) + "'}")
                    .ok();
            server.tryLogIn("alice", PASSWORD, "").isError(401, "otp_required");
            String code = server.nextCode(seed);
            String first = server.tryLogIn("alice", PASSWORD, code).ok().text("/token");
            server.tryLogIn("alice", PASSWORD, code).isError(401, "invalid_credential");

            assertThat(askOrders(server, first).ok().body()).isEqualTo("alice [svc:payments]");
            assertThat(askOrders(server, key).status()).isEqualTo(401);

            Reply renewed = server.call(first, "POST /v1/auth/renew").ok();
            String second = renewed.text("/token");
            server.call(first, "POST /v1/token/validate").isError(401, "invalid_credential");
            assertThat(server.call(second, "POST /v1/token/validate").ok().text("/sub"))
                    .isEqualTo("alice");
            server.call(admin, "DELETE /v1/token/" + renewed.text("/jti")).ok();
            server.call(second, CREDENTIALS).isError(401, "invalid_credential");

            String third = server.tryLogIn("alice", PASSWORD, server.nextCode(seed))
                    .ok()
                    .text("/token");
            assertThat(server.call(third, CREDENTIALS).ok().text("/password")).isEqualTo("db-secret-of-payments");
            server.call(admin, "PUT /v1/accounts/payments/tags", "{'tags':['env:production']}")
                    .ok();
            server.call(
                            admin,
                            "POST /v1/policy/rules",
                            "{'id':'no-production','effect':'deny','principals':['alice'],'required_tags':['env:production']}")
                    .ok();
            server.call(third, CREDENTIALS).isError(403, "forbidden");

            server.stop();
            assertThat(Files.readString(folder.resolve("identity.db"), ISO_8859_1))
                    .contains("db.example.com")
                    .doesNotContain(PASSWORD, "db-secret-of-payments", seed, key, session, third);
            server.start();

            server.call(first, "GET /v1/auth/me").isError(401, "invalid_credential");
            server.call(second, "GET /v1/auth/me").isError(401, "invalid_credential");
            server.call(third, CREDENTIALS).isError(403, "forbidden");
            assertThat(askOrders(server, third).ok().body()).startsWith("alice");
            server.call(key, "GET /v1/auth/me").ok();
            server.call(session, "GET /v1/auth/me").ok();
            server.tryLogIn("alice", PASSWORD, "").isError(401, "otp_required");
            server.tryLogIn("alice", PASSWORD, server.nextCode(seed)).ok();
            assertThat(server.call(admin, CREDENTIALS).ok().text("/password")).isEqualTo("db-secret-of-payments");
            assertThat(server.call(admin, "GET /v1/policy/explain?principal=alice&action=pgcreds:read&target=payments")
                            .ok()
                            .text("/rule/id"))
                    .isEqualTo("no-production");

            Reply trail =
                    server.call(admin, "GET /v1/audit?notable=true&limit=200").ok();
            assertThat(trail.each("type"))
                    .containsSubsequence(
                            "pgcreds.read",
                            "rule.added",
                            "account.tags_changed",
                            "pgcreds.read",
                            "token.revoked",
                            "token.renewed",
                            "account.totp_confirmed",
                            "session.opened",
                            "key.issued",
                            "rule.added",
                            "pgcreds.stored",
                            "account.created");
            assertThat(trail.at("/items"))
                    .filteredOn(event -> event.path("reason").asText().equals("denied_by_rule"))
                    .map(event -> Stream.of("principal", "action", "resource_id", "rule", "source")
                            .map(field -> event.path(field).asText())
                            .toList())
                    .hasSize(2)
                    .containsOnly(List.of("alice", "pgcreds:read", "payments", "no-production", "127.0.0.1"));
            assertThat(trail.body()).doesNotContain(PASSWORD, "db-secret", seed, key, session, third);
        }
    }

    /** Calls a second service, which knows only where the server publishes its keys. */
    private static Reply askOrders(TestServer server, String token) throws Exception {
        ProviderConfig keys = ProviderConfig.ofType("jwt")
                .with("issuer", "https://localhost:8443")
                .with("audience", "apps")
                .with("jwks_uri", server.url() + "/.well-known/jwks.json")
                .with(
                        "remote",
                        Map.of(
                                "ca_certs_path",
                                server.folder.resolve("server.pem").toString()));
        HttpServer orders =
                HttpServer.create(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
        try (AuthRegistry auth =
                AuthRegistry.builder().clock(server.clock).provider(keys).build()) {
            assertThat(auth.awaitReady(Duration.ofMinutes(1))).isTrue();
            HttpServerFilter guard = HttpServerFilter.of(
                    auth, Routes.builder().action("GET /orders", "orders:read").build());
            orders.createContext("/", call -> {
                        try (call) {
                            AuthContext caller = guard.caller(call).orElseThrow();
                            call.sendResponseHeaders(200, 0);
                            call.getResponseBody()
                                    .write((caller.principal() + " " + caller.roles()).getBytes(ISO_8859_1));
                        }
                    })
                    .getFilters()
                    .add(guard);
            orders.start();
            return server.send(HttpRequest.newBuilder(
                            URI.create("http://127.0.0.1:" + orders.getAddress().getPort() + "/orders"))
                    .header("Authorization", "Bearer " + token));
        } finally {
            orders.stop(0);
        }
    }
}
