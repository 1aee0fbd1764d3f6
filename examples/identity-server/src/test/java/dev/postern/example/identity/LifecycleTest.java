package dev.postern.example.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Empty;
import dev.postern.Secret;
import dev.postern.apikey.ApiKeys;
import dev.postern.apikey.KeyTerms;
import dev.postern.audit.Actor;
import dev.postern.example.identity.v1.AdminServiceGrpc;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestAuthority;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Starting, listening and stopping. */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LifecycleTest {
    @TempDir
    Path folder;

    @Test
    void theFirstPasswordIsShownOnceAndWorksAfterARestart() throws Exception {
        Path settings = TestServer.prepare(folder);

        String first = runUntilItListens();
        assertThat(runUntilItListens()).doesNotContain("password");

        try (TestServer server = TestServer.by(settings, folder.resolve("server.pem"), Map.of())) {
            server.tryLogIn("admin", new Shell(0, first, "").firstPassword(), "")
                    .ok();
        }
    }

    private String runUntilItListens() throws Exception {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Main.class.getName(),
                        "dev",
                        "--data",
                        folder.toString())
                .redirectErrorStream(true)
                .start();
        try (BufferedReader output = process.inputReader(UTF_8)) {
            String said = String.join(
                    "\n",
                    output.lines().takeWhile(line -> !line.startsWith("gRPC")).toList());
            assertThat(said).contains("https://127.0.0.1:");
            process.destroy();
            assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
            return said;
        } finally {
            process.destroyForcibly();
        }
    }

    @Test
    void neitherPortSpeaksWithoutTls() throws IOException {
        try (TestServer server = TestServer.in(folder)) {
            assertThatThrownBy(() -> server.send(HttpRequest.newBuilder(
                            URI.create("http://127.0.0.1:" + server.url().getPort() + "/v1/health"))))
                    .hasCauseInstanceOf(IOException.class);
            ManagedChannel plain = Grpc.newChannelBuilderForAddress(
                            "127.0.0.1", server.grpcPort(), InsecureChannelCredentials.create())
                    .build();
            try {
                assertThatThrownBy(() -> AdminServiceGrpc.newBlockingStub(plain).health(Empty.getDefaultInstance()))
                        .isInstanceOf(StatusRuntimeException.class)
                        .hasMessageContaining("UNAVAILABLE");
            } finally {
                plain.shutdownNow();
            }
            try (SSLSocket old = connect(server)) {
                old.setEnabledProtocols(new String[] {"TLSv1.2"});
                old.setEnabledCipherSuites(new String[] {"TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256"});
                assertThatThrownBy(old::startHandshake).isInstanceOf(IOException.class);
            }
        }
    }

    private static SSLSocket connect(TestServer server) throws IOException {
        return (SSLSocket) server.http
                .sslContext()
                .getSocketFactory()
                .createSocket("127.0.0.1", server.url().getPort());
    }

    @Test
    void aRequestUnderWayIsAnsweredBeforeTheStoreCloses() throws Exception {
        String body = "{\"username\":\"admin\",\"password\":\"" + TestServer.PASSWORD + "\"}";
        try (TestServer server = TestServer.in(folder);
                SSLSocket socket = connect(server)) {
            BufferedReader answer = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
            socket.getOutputStream()
                    .write(
                            ("POST /v1/auth/login HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: "
                                            + body.length() + "\r\n\r\n")
                                    .getBytes(UTF_8));
            assertThat(answer.readLine()).contains("100 Continue");
            assertThat(answer.readLine()).isEmpty();

            CompletableFuture<Void> stopped =
                    CompletableFuture.runAsync(server::stop, task -> new Thread(task).start());
            while (takesConnections(socket.getPort())) {
                Thread.sleep(10);
            }
            socket.getOutputStream().write(body.getBytes(UTF_8));

            assertThat(answer.readLine()).contains("200 OK");
            stopped.get();
        }
    }

    @Test
    void bodiesThatAreSlowToComeHoldUpNobodyElse() throws IOException {
        List<SSLSocket> slow = new ArrayList<>();
        try (TestServer server = TestServer.in(folder)) {
            try {
                for (int i = 0; i < 80; i++) {
                    SSLSocket socket = connect(server);
                    slow.add(socket);
                    socket.setSoTimeout(20_000);
                    socket.getOutputStream()
                            .write(
                                    "POST /v1/auth/login HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n"
                                            .getBytes(UTF_8));
                    assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                            .isEqualTo("HTTP/1.1 100");
                }
                server.call("", "GET /v1/health").ok();
            } finally {
                for (SSLSocket socket : slow) {
                    socket.close();
                }
            }
        }
    }

    private static boolean takesConnections(int port) {
        try (Socket socket = new Socket(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port)) {
            return socket.isConnected();
        } catch (IOException refused) {
            return false;
        }
    }

    @Test
    void aWrongFileStopsTheStartAndIsNamed() throws IOException {
        TestServer.prepare(folder);
        Files.writeString(
                folder.resolve("other.key"),
                TestAuthority.create(InstantSource.system()).own().privateKeyPem());

        assertThat(failureWith("server.yaml", "https:", "http:")).contains("http in", "server.yaml");
        assertThat(failureWith("server.yaml", "https: 127.0.0.1:0", "https: 8443"))
                .contains("an address and a port");
        assertThat(failureWith("server.yaml", "server.key", "other.key")).contains("other.key is not the key");
        assertThat(failureWith("server.yaml", "server.key", "server.pem"))
                .contains("must hold an RSA or EC private key");
        assertThat(failureWith("server.yaml", "server.key", "lost.key")).contains("There is no file", "lost.key");
        assertThat(failureWith("auth.yaml", "name: token", "name: jwt")).contains("type: jwt and name: token");
        assertThat(failureWith("server.yaml", "auth:", "requests: often\nauth:"))
                .contains("must be a rate");
        assertThat(failureWith("server.yaml", "auth:", "request_log: access.log\nauth:"))
                .contains("true or false");
        assertThat(failureWith("auth.yaml", "issue: {}", "issue: {lifetim: 1h}"))
                .contains("lifetim");
        assertThat(failureWith("auth.yaml", "master.key", "lost.key")).contains("lost.key");
    }

    private String failureWith(String name, String old, String replacement) throws IOException {
        Path file = folder.resolve(name);
        String good = Files.readString(file);
        Files.writeString(file, good.replace(old, replacement));
        Shell shell = Shell.run(
                Map.of(),
                "",
                "first-admin",
                "--config",
                folder.resolve("server.yaml").toString());
        Files.writeString(file, good);
        assertThat(shell.status()).as(old).isEqualTo(1);
        return shell.err();
    }

    @Test
    void aLostMasterKeyIsNotReplaced() throws IOException {
        TestServer.in(folder).close();
        Files.delete(folder.resolve("master.key"));

        assertThat(Shell.run(Map.of(), "", "dev", "--data", folder.toString()).err())
                .contains("put its key back");
        assertThat(folder.resolve("master.key")).doesNotExist();
    }

    @Test
    void theFileAloneIsEnoughToRecoverAnAdminAndEndAKey() throws IOException {
        try (TestServer server = TestServer.in(folder)) {
            Reply key =
                    server.call(server.logIn("admin"), "POST /v1/apikeys", "{}").ok();
            server.stop();

            // As the postern command opens it.
            try (AuthRegistry offline = AuthRegistry.fromFile(folder.resolve("auth.yaml"))) {
                offline.provider(Accounts.class)
                        .resetPassword(Actor.named("operator"), "admin", Secret.of("a way back in at last"));
                offline.provider(ApiKeys.class).revoke(Actor.named("operator"), key.text("/info/id"));
            }

            server.start();
            server.tryLogIn("admin", "a way back in at last", "").ok();
            server.call(key.text("/key"), "GET /v1/auth/me").isError(401, "invalid_credential");
        }
    }

    @Test
    void withoutItsPrefixAKeyIsRefusedRatherThanTakenForAnAccount() throws IOException {
        try (TestServer server = TestServer.in(folder, auth -> auth.replace("principal_prefix: \"key:\"", ""))) {
            String key = server.auth()
                    .provider(ApiKeys.class)
                    .issue(Actor.named("operator"), KeyTerms.of("admin"))
                    .secret()
                    .reveal();

            server.call(key, "GET /v1/accounts/admin/tokens").isError(500, "internal");
            server.call("", "POST /sessions", "{'key':'" + key + "'}").isError(500, "internal");
        }
    }
}
