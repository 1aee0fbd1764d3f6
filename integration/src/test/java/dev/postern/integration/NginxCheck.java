package dev.postern.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpServerFilter;
import dev.postern.testkit.TestCertificate;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's own settings, with a real nginx that ends mutual TLS. */
class NginxCheck {
    @Test
    void theCallersCertificateAndAddressComeFromTheProxyAndNotFromTheCaller(@TempDir Path folder) throws Exception {
        List<AuditEvent> events = new CopyOnWriteArrayList<>();
        try (World world = new World()) {
            Files.writeString(folder.resolve("ca.pem"), world.ca.pem());
            Files.writeString(folder.resolve("server.pem"), world.server.pem());
            Files.writeString(folder.resolve("server.key"), world.server.privateKeyPem());
            Path configuration = Files.writeString(
                    folder.resolve("auth.yaml"),
                    Sample.first("proxies.md", "yaml").text().replace("10.0.0.5", "127.0.0.2"));
            HttpServer service = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
            int port = Program.freePort();
            String server = Sample.first("proxies.md", "nginx")
                    .text()
                    .replace("listen 443", "listen 127.0.0.1:" + port)
                    .replace(
                            "orders.internal:8080",
                            "127.0.0.1:" + service.getAddress().getPort());
            Files.writeString(
                    folder.resolve("nginx.conf"),
                    "daemon off; master_process off; pid nginx.pid; events {} http { access_log off; proxy_bind 127.0.0.2; "
                            + Stream.of("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
                                    .map(kind -> kind + "_temp_path temp;")
                                    .collect(joining())
                            + server + "}");
            try (AuthRegistry auth = AuthRegistry.builder()
                            .file(configuration)
                            .auditSink(events::add)
                            .build();
                    Program nginx = new Program(
                            new ProcessBuilder("nginx", "-e", "stderr", "-p", folder.toString(), "-c", "nginx.conf"),
                            port,
                            folder.resolve("log"));
                    Web web = new Web(world, port, () -> service.stop(0))) {
                service.createContext("/", call -> {
                            call.sendResponseHeaders(204, -1);
                            call.close();
                        })
                        .getFilters()
                        .add(HttpServerFilter.of(auth, World.routes("/")));
                service.start();
                TestCertificate billing = world.ca.certificate("CN=billing").issue();
                String stolen = URLEncoder.encode(billing.pem(), UTF_8).replace("+", "%20");

                assertThat(nginx.isRunning()).isTrue();
                assertThat(web.post("/read", "", billing)).isEqualTo("status 204");
                assertThat(web.post("/read", "", null, "ssl-client-cert", stolen, "X-Forwarded-For", "192.0.2.1"))
                        .isEqualTo("unauthenticated");
                assertThat(web.post("/read", "", world.stranger, "ssl-client-cert", stolen))
                        .isEqualTo("unauthenticated");
            }
        }
        assertThat(events)
                .extracting(event ->
                        event.fields().getOrDefault("reason", event.fields().get("principal")))
                .containsExactly("CN=billing", "missing_credential", "peer_not_allowed");
        assertThat(events).extracting(event -> event.fields().get("source")).containsOnly("127.0.0.1");
    }
}
