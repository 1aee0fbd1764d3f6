package dev.postern.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.net.httpserver.HttpServer;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpServerFilter;
import dev.postern.testkit.TestCertificate;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The manual's own settings, with a real HAProxy and a real Caddy that end mutual TLS on loopback. */
class ProxiesTest {
    @TempDir
    Path folder;

    private final List<AuditEvent> events = new CopyOnWriteArrayList<>();
    private final World world = new World();
    private HttpServer service;
    private int port;

    @BeforeEach
    void prepare() throws IOException {
        Files.writeString(folder.resolve("ca.pem"), world.ca.pem());
        Files.writeString(folder.resolve("server.pem"), world.server.pem());
        Files.writeString(folder.resolve("server.key"), world.server.privateKeyPem());
        Files.writeString(folder.resolve("server-and-key.pem"), world.server.pem() + world.server.privateKeyPem());
        service = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        service.start();
        port = Program.freePort();
    }

    @AfterEach
    void stop() {
        service.stop(0);
        world.close();
    }

    private static String installed(String program) {
        Path found = Stream.concat(Stream.of(System.getenv("PATH").split(File.pathSeparator)), Stream.of("/usr/sbin"))
                .map(directory -> Path.of(directory, program))
                .filter(Files::isExecutable)
                .findFirst()
                .orElse(null);
        assumeTrue(found != null || Boolean.getBoolean("servers.required"), program + " is not installed");
        assertThat(found).as(program).isNotNull();
        return found.toString();
    }

    private String sample(String language) throws IOException {
        return Sample.first("proxies.md", language)
                .text()
                .replace(
                        "orders.internal:8080",
                        "127.0.0.1:" + service.getAddress().getPort());
    }

    private AuthRegistry guard(String configuration) throws IOException {
        AuthRegistry auth = AuthRegistry.builder()
                .file(Files.writeString(folder.resolve("auth.yaml"), configuration))
                .auditSink(events::add)
                .build();
        service.createContext("/", call -> {
                    call.sendResponseHeaders(204, -1);
                    call.close();
                })
                .getFilters()
                .add(HttpServerFilter.of(auth, World.routes("/")));
        return auth;
    }

    private List<Object> outcomes() {
        return events.stream()
                .<Object>map(event ->
                        event.fields().getOrDefault("reason", event.fields().get("principal")))
                .toList();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "haproxy | %[ssl_c_der,base64]",
                "haproxy | %{+Q}[ssl_c_der,base64]",
                "rfc9440 | :%[ssl_c_der,base64]:"
            })
    void haproxyForwardsTheCertificateOfTheHandshakeAndNoOther(String format, String value) throws Exception {
        String haproxy = installed("haproxy");
        Files.writeString(
                folder.resolve("haproxy.cfg"),
                "global\n nbthread 1\n maxconn 64\ndefaults\n timeout connect 30s\n timeout client 30s\n timeout server 30s\n"
                        + sample("haproxy")
                                .replaceAll(":443\\b", "127.0.0.1:" + port)
                                .replace("%[ssl_c_der,base64]", value));

        check(format, new ProcessBuilder(haproxy, "-db", "-f", "haproxy.cfg"));
    }

    @Test
    void caddyForwardsTheCertificateOfTheHandshakeAndNoOther() throws Exception {
        ProcessBuilder caddy = new ProcessBuilder(installed("caddy"), "run", "--config", "Caddyfile");
        Stream.of("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME")
                .forEach(name -> caddy.environment().put(name, folder.toString()));
        // A client sends no server name for an address.
        Files.writeString(
                folder.resolve("Caddyfile"),
                "{\n admin off\n auto_https off\n ocsp_stapling off\n servers {\n protocols h1 h2\n strict_sni_host insecure_off\n }\n}\n"
                        + sample("caddyfile").replace(":443 {", ":" + port + " {\n bind 127.0.0.1"));

        check("caddy", caddy);
    }

    private void check(String format, ProcessBuilder command) throws Exception {
        try (AuthRegistry auth =
                        guard(sample("yaml").replace("10.0.0.5", "127.0.0.1").replace("nginx", format));
                Program proxy = new Program(command.directory(folder.toFile()), port, folder.resolve("log"));
                Web web = new Web(world, port, () -> {})) {
            TestCertificate billing = world.ca.certificate("CN=billing").issue();
            String copied = Base64.getEncoder().encodeToString(billing.x509().getEncoded());
            String header = format.equals("rfc9440") ? ":" + copied + ":" : copied;

            assertThat(proxy.isRunning() && auth.status().isReady()).isTrue();
            assertThat(web.post("/read", "", billing)).isEqualTo("status 204");
            assertThat(web.post("/read", "", null, "ssl-client-cert", header, "X-Forwarded-For", "192.0.2.1"))
                    .isEqualTo("unauthenticated");
            assertThat(web.post("/read", "", world.stranger, "ssl-client-cert", header))
                    .isEqualTo("unauthenticated");
        }
        assertThat(outcomes()).containsExactly("CN=billing", "missing_credential", "peer_not_allowed");
    }

    /** No Istio runs here: the test sends a sidecar's header. */
    @Test
    void theIstioRecipeAdmitsATokenOrAListedWorkload() throws Exception {
        String recipe = Sample.all("yaml").stream()
                .filter(sample ->
                        sample.page().equals("proxies.md") && sample.text().contains("xfcc"))
                .findFirst()
                .orElseThrow()
                .text()
                .replace("127.0.0.6", "127.0.0.1")
                .replace("auth:\n", "auth:\n  environment: development\n")
                .replace("https://sso.example.com", world.issuer.url());
        String hop =
                "By=spiffe://cluster.local/ns/shop/sa/orders;Hash=ab;Subject=\"\";URI=spiffe://cluster.local/ns/shop/sa/";
        try (AuthRegistry auth = guard(recipe)) {
            assertThat(auth.awaitReady(Duration.ofSeconds(30))).isTrue();
            send(hop + "billing");
            send(hop + "gateway", "Authorization", "Bearer " + world.token("reader"));
            send(hop + "billing," + hop + "gateway");
        }
        assertThat(outcomes())
                .containsExactly("spiffe://cluster.local/ns/shop/sa/billing", "alice", "peer_not_allowed");
    }

    private void send(String forwarded, String... headers) throws Exception {
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create("http://127.0.0.1:" + service.getAddress().getPort() + "/read"))
                .header("X-Forwarded-Client-Cert", forwarded);
        HttpClient.newHttpClient()
                .send(
                        (headers.length == 0 ? request : request.headers(headers)).build(),
                        HttpResponse.BodyHandlers.discarding());
    }
}
