package dev.postern.example.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.audit.AuditQuery;
import dev.postern.example.identity.api.Operations;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The limit on each address's requests, and their log. */
class TrafficTest {
    @TempDir
    Path folder;

    private TestServer start(String settings, String auth) throws IOException {
        Path file = TestServer.prepare(folder);
        TestServer.edit(file, text -> text + settings + "\n");
        TestServer.edit(folder.resolve("auth.yaml"), text -> text + auth + "\n");
        return TestServer.by(file, folder.resolve("server.pem"), Map.of());
    }

    @Test
    void anAddressHasOneLimitOnBothPortsAndBeyondItWritesNoEvent() throws IOException {
        try (TestServer server = start("requests: 3/d", "");
                GrpcClient grpc = new GrpcClient(server, folder.resolve("server.pem"))) {
            server.call("a.b.c", "POST /v1/token/validate").isError(401, "invalid_credential");
            grpc.call(Operations.named("Health"), "", Map.of()).ok();
            server.call("", "GET /login").ok();
            int events = eventsOf(server);

            Reply refused = server.call("a.b.c", "POST /v1/token/validate");
            refused.isError(429, "throttled");
            assertThat(refused.header("retry-after")).matches("\\d+");
            assertThat(grpc.call(Operations.named("ListAccounts"), "", Map.of()).status())
                    .isEqualTo(429);
            assertThat(server.call("", "GET /login").body()).contains("Too many");
            server.send(server.request("/v1/accounts")
                            .header("X-Forwarded-For", "192.0.2.1")
                            .header("Authorization", "Basic !"))
                    .isError(429, "throttled");
            assertThat(eventsOf(server)).isEqualTo(events);
        }
    }

    private static int eventsOf(TestServer server) {
        return server.auth()
                .auditLog()
                .orElseThrow()
                .search(AuditQuery.all(), "", 100)
                .items()
                .size();
    }

    @Test
    void behindAProxyEachCallerHasALimitOfTheirOwn() throws IOException {
        try (TestServer server = start("requests: 1/d", "  http: {trusted_proxies: [127.0.0.1]}")) {
            assertThat(Stream.of("192.0.2.1", "192.0.2.2", "192.0.2.1", "2001:db8::1", "2001:db8::2")
                            .map(caller -> server.send(
                                            server.request("/v1/health").header("X-Forwarded-For", caller))
                                    .status()))
                    .containsExactly(200, 200, 429, 200, 429);
        }
    }

    @Test
    void theLogNamesTheRouteAndNothingThatTheCallerWrote() throws IOException {
        PrintStream usual = System.err;
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        System.setErr(new PrintStream(log, true, UTF_8));
        try (TestServer server = start("request_log: true", "");
                GrpcClient grpc = new GrpcClient(server, folder.resolve("server.pem"))) {
            server.call("hunter2", "DELETE /v1/apikeys/hunter2?x=hunter2");
            server.call("", "GET /hunter2");
            grpc.call(Operations.named("WhoAmI"), "Bearer hunter2", Map.of());
        } finally {
            System.setErr(usual);
        }

        assertThat(log.toString(UTF_8))
                .containsPattern("127.0.0.1 DELETE /v1/apikeys/\\{id} 401 \\d+ms")
                .contains("(no route) 404", "AuthService/WhoAmI UNAUTHENTICATED")
                .doesNotContain("hunter2");
    }
}
