package dev.postern.example.quickstart;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Decision;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestIssuer;
import dev.postern.testkit.TestToken;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.function.Supplier;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Starts an issuer and the service, sends good and bad requests, and prints each decision and why. */
public final class Quickstart {
    private static final String CONFIGURATION = """
            auth:
              providers:
                - type: jwt
                  name: sso
                  issuer: %s
                  audience: orders
                  required_scopes: orders.read
                - type: webhook            # from examples/custom-provider
                  sender: payments
                  actions: payments:notify
                  secret: env:WEBHOOK_SECRET
            """;

    private final PrintStream out;
    private final HttpClient client = HttpClient.newHttpClient();
    private final BlockingQueue<Decision> decisions = new ArrayBlockingQueue<>(1);
    private final String webhookSecret = UUID.randomUUID().toString();

    Quickstart(PrintStream out) {
        this.out = out;
    }

    /** Runs the tour. */
    public static void main(String[] arguments) throws Exception {
        new Quickstart(System.out).run();
    }

    void run() throws Exception {
        Path file = Files.createTempFile("auth", ".yaml");
        try (TestIssuer issuer = TestIssuer.start(InstantSource.system())) {
            Files.writeString(file, CONFIGURATION.formatted(issuer.url()));
            out.println(Files.readString(file));
            try (AuthRegistry auth = AuthRegistry.builder()
                            .file(file)
                            .variables(Map.of("WEBHOOK_SECRET", webhookSecret))
                            .build();
                    OrderService service = new OrderService(auth, decisions::add)) {
                tryTokens(issuer, auth, service.url().resolve("/orders"));
                tryWebhooks(service.url().resolve("/payments"));
            }
        } finally {
            Files.delete(file);
        }
    }

    private void tryTokens(TestIssuer issuer, AuthRegistry auth, URI orders) throws Exception {
        Supplier<TestToken> alice = () -> issuer.token("alice", "orders").claim("scope", "orders.read");
        String good = alice.get().sign();
        send("A good token", get(orders, good));
        send("No token", HttpRequest.newBuilder(orders));
        send(
                "An expired token",
                get(
                        orders,
                        alice.get()
                                .claim("exp", Instant.now().minusSeconds(3600))
                                .sign()));
        send(
                "A token for another service",
                get(orders, alice.get().claim("aud", "billing").sign()));
        send(
                "A token without the scope",
                get(orders, alice.get().withoutClaim("scope").sign()));
        String admin = alice.get().claim("sub", "admin").sign();
        send(
                "Alice's signature on other claims",
                get(orders, admin.substring(0, admin.lastIndexOf('.')) + good.substring(good.lastIndexOf('.'))));

        String oldKey = issuer.keyId();
        issuer.rotate();
        send("A token from a key made just now", get(orders, alice.get().sign()));
        issuer.withdraw(oldKey);
        auth.reload(); // Rather than wait for the next refresh.
        send("The first token, its key withdrawn", get(orders, good));
    }

    private void tryWebhooks(URI payments) throws Exception {
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(webhookSecret.getBytes(UTF_8), "HmacSHA256"));
        HttpRequest.Builder signed = HttpRequest.newBuilder(payments)
                .header("X-Signature", HexFormat.of().formatHex(mac.doFinal("paid 1042".getBytes(UTF_8))));
        send("A signed webhook", signed.POST(HttpRequest.BodyPublishers.ofString("paid 1042")));
        send("The webhook with another body", signed.POST(HttpRequest.BodyPublishers.ofString("paid 9999")));
    }

    private static HttpRequest.Builder get(URI url, String token) {
        return HttpRequest.newBuilder(url).header("Authorization", "Bearer " + token);
    }

    private void send(String what, HttpRequest.Builder request) throws IOException, InterruptedException {
        int status = client.send(
                        request.timeout(Duration.ofSeconds(30)).build(), HttpResponse.BodyHandlers.discarding())
                .statusCode();
        Decision decision = decisions.remove();
        String why = decision instanceof Decision.Allowed allowed
                ? "allowed as " + allowed.context().principal() + ", by "
                        + allowed.context().provider()
                : ((Decision.Denied) decision).error().toString();
        out.printf("%-38s %d %s%n", what, status, why);
    }
}
