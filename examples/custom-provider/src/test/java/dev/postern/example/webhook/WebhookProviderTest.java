package dev.postern.example.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthRequest;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Secret;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WebhookProviderTest extends ProviderContract {
    private static final String SECRET = "a secret of at least thirty-two bytes";
    // printf '{"paid":1042}' | openssl dgst -sha256 -hmac "$SECRET"
    private static final String SIGNATURE = "7fc3ced7529e48a90ce9491bd5386719728bec70407728ae37102bc7e217850a";

    @Override
    protected ProviderConfig provider() {
        return ProviderConfig.ofType("webhook")
                .with("sender", "payments")
                .with("actions", "payments:notify")
                .with("secret", Secret.of(SECRET));
    }

    @Override
    protected AuthRequest goodRequest() {
        return delivery("payments:notify", "{\"paid\":1042}", SIGNATURE);
    }

    @Override
    protected List<AuthRequest> badRequests() {
        return List.of(
                delivery("payments:notify", "{\"paid\":9999}", SIGNATURE),
                delivery("payments:notify", "{\"paid\":1042}", "not hex"));
    }

    @Override
    protected List<String> secrets() {
        return List.of(SECRET, SIGNATURE);
    }

    @Test
    void aDeliveryCannotBeTurnedToAnotherAction() {
        assertThat(registry()
                        .check(delivery("orders:delete", "{\"paid\":1042}", SIGNATURE))
                        .outcome())
                .isEqualTo(Outcome.UNAUTHORIZED);
    }

    private static AuthRequest delivery(String action, String body, String signature) {
        return AuthRequest.to(action)
                .http(HttpCall.of(
                        "POST",
                        URI.create("https://orders.example.com/payments"),
                        Map.of("X-Signature", List.of(signature))))
                .body(body.getBytes(UTF_8))
                .build();
    }
}
