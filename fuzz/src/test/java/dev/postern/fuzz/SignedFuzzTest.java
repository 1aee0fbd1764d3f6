package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Secret;
import dev.postern.httpsig.RequestSigner;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.webhook.WebhookSigner;
import java.net.URI;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Webhooks and message signatures. A request is its target, its header lines, an empty line and its body. */
class SignedFuzzTest {
    static final InstantSource CLOCK = InstantSource.fixed(Instant.parse("2030-01-01T00:00:00Z"));
    static final Secret SECRET = Secret.of("whsec_" + "c2Vj".repeat(11));
    static final URI URL = URI.create("https://api.example.com/orders?a=1&b=x+y");
    private static final String TARGET = "/orders?a=1&b=x+y";
    private static final String BODY = "a private matter";
    private static final List<String> SCHEMES = List.of("standard", "github", "stripe", "slack");

    static Stream<byte[]> requests() {
        byte[] body = BODY.getBytes(UTF_8);
        Map<String, String> signed = new HashMap<>(RequestSigner.ofSecret("k", SECRET)
                .covering("dict;sf", "dict;key=\"a\"", "dict;bs", "@query-param;name=\"b\"", "@target-uri")
                .withClock(CLOCK)
                .headers(HttpCall.of("POST", URL, Map.of("Dict", List.of("a=(1 2), b"))), body));
        signed.put("Dict", "a=(1 2), b");
        return Stream.concat(
                        Stream.of(signed),
                        SCHEMES.stream()
                                .map(scheme -> WebhookSigner.of(scheme, SECRET)
                                        .withClock(CLOCK)
                                        .headers("m", body)))
                .map(headers -> headers.entrySet().stream()
                        .map(header -> header.getKey() + ":" + header.getValue())
                        .collect(Collectors.joining("\n", TARGET + "\n", "\n\n" + BODY))
                        .getBytes(ISO_8859_1));
    }

    @MethodSource("requests")
    @FuzzTest
    void onlyWhatWasSignedIsAdmitted(byte[] input) {
        String[] parts = new String(input, ISO_8859_1).split("\n\n", 2);
        String[] lines = parts[0].split("\n", -1);
        String body = parts.length > 1 ? parts[1] : "";
        Map<String, List<String>> headers = new HashMap<>();
        Stream.of(lines)
                .skip(1)
                .map(line -> line.split(":", 2))
                .forEach(line -> headers.computeIfAbsent(line[0], unused -> new ArrayList<>())
                        .add(line[line.length - 1]));
        AuthRequest request = AuthRequest.to("read")
                .http(HttpCall.of("POST", URL, headers)
                        .withTarget(lines[0])
                        .withHostSource(HttpCall.HostSource.SERVICE))
                .body(body.getBytes(ISO_8859_1))
                .build();
        AuthRegistry.Builder builder = AuthRegistry.builder()
                .clock(CLOCK)
                .variables(Map.of())
                .auditSink(event -> {})
                .provider(ProviderConfig.ofType("httpsig").with("keys", List.of(Map.of("id", "k", "secret", SECRET))));
        SCHEMES.forEach(scheme -> builder.provider(ProviderConfig.ofType("webhook")
                .named(scheme)
                .with("scheme", scheme)
                .with("secret", SECRET)));

        try (AuthRegistry auth = builder.build()) {
            Decision decision = auth.explain(request);
            assertThat(decision.trace().toString()).doesNotContain("provider_error", "notes threw");
            if (decision instanceof Decision.Allowed allowed) {
                String provider = allowed.context().provider();
                // With one secret for all, the content that another scheme signs is also a body that GitHub signed.
                assertThat(body).endsWith(BODY);
                if (!provider.equals("github")) {
                    assertThat(body).isEqualTo(BODY);
                }
                if (provider.equals("httpsig")) {
                    assertThat(lines[0]).isEqualTo(TARGET);
                }
            }
        }
    }
}
