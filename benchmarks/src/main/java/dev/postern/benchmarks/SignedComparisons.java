package dev.postern.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Secret;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.SigningKey;
import dev.postern.httpsig.RequestSigner;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.webhook.WebhookSigner;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** First-seen signed requests with a body of 4 KiB, beside the bare check. Each spends its single-use values. */
final class SignedComparisons {
    static final String BARE_HMAC = "bare HMAC";
    static final String WITHOUT_REPLAY_CHECK = "Postern, auditing off, allow_replays";

    private static final URI URL = URI.create("https://api.example.com/orders?draft=true");
    private static final byte[] BODY = ("{\"note\":\"" + "x".repeat(4085) + "\"}").getBytes(UTF_8);
    private static final AuthRequest UNSIGNED =
            AuthRequest.to("orders:create").body(BODY).build();
    private static final int DELIVERIES = 32_768;
    private static final int REQUESTS = 4096;

    private SignedComparisons() {}

    static Map<String, Workload> webhook() throws GeneralSecurityException {
        byte[] key = "k".repeat(24).getBytes(UTF_8);
        Secret secret = Secret.of("whsec_" + Base64.getEncoder().encodeToString(key));
        WebhookSigner signer = WebhookSigner.of("standard", secret);
        Supplier<ProviderConfig> provider = () -> ProviderConfig.ofType("webhook")
                .with("scheme", "standard")
                .with("secret", secret)
                .with("tolerance", "10m");
        List<HttpCall> calls = calls(DELIVERIES, i -> signer.headers("msg_" + i, BODY));
        Map<String, Workload> workloads = postern(provider.get(), calls);
        workloads.put(
                WITHOUT_REPLAY_CHECK,
                new UncachedWorkload(
                        Checks.builderWithoutAudit().provider(provider.get().with("allow_replays", true)),
                        8,
                        checking(calls)));

        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(key, "HmacSHA256"));
        byte[] tag = mac.doFinal(BODY);
        workloads.put(BARE_HMAC, input -> MessageDigest.isEqual(mac.doFinal(BODY), tag));
        return workloads;
    }

    static Map<String, Workload> messageSignature() throws GeneralSecurityException {
        SigningKey key = SigningKey.generate(Algorithm.ED25519);
        RequestSigner signer = RequestSigner.of("partner", key.toPem());
        String pem = "-----BEGIN PUBLIC KEY-----\n"
                + Base64.getEncoder().encodeToString(key.publicKey().getEncoded()) + "\n-----END PUBLIC KEY-----\n";
        List<HttpCall> calls = calls(REQUESTS, i -> signer.headers(HttpCall.of("POST", URL, Map.of()), BODY));
        Map<String, Workload> workloads = postern(
                ProviderConfig.ofType("httpsig")
                        .with("max_age", "10m")
                        .with("keys", List.of(Map.of("id", "partner", "public_key", pem))),
                calls);

        BareSignatures.Verifier verifier = BareSignatures.verifierOf(key.publicKey());
        List<BareSignatures.Signed> bases =
                calls.stream().map(SignedComparisons::baseOf).toList();
        workloads.put(BareSignatures.NAME, input -> verifier.accepts(bases.get(input & (REQUESTS - 1))));
        return workloads;
    }

    private static BareSignatures.Signed baseOf(HttpCall call) {
        String base = String.join(
                "\n",
                "\"@method\": POST",
                "\"@authority\": api.example.com",
                "\"@path\": /orders",
                "\"@query\": ?draft=true",
                "\"content-digest\": " + call.headers("content-digest").get(0),
                "\"@signature-params\": "
                        + call.headers("signature-input").get(0).split("=", 2)[1]);
        return new BareSignatures.Signed(
                base.getBytes(UTF_8),
                Base64.getDecoder().decode(call.headers("signature").get(0).split(":", -1)[1]));
    }

    private static List<HttpCall> calls(int count, IntFunction<Map<String, String>> signer) {
        return IntStream.range(0, count)
                .mapToObj(i -> HttpCall.of(
                                "POST",
                                URL,
                                signer.apply(i).entrySet().stream()
                                        .collect(Collectors.toMap(
                                                Map.Entry::getKey, header -> List.of(header.getValue()))))
                        .withHostSource(HttpCall.HostSource.SERVICE))
                .toList();
    }

    private static Map<String, Workload> postern(ProviderConfig provider, List<HttpCall> calls) {
        AuthRegistry.Builder builder = Checks.builderWithoutAudit().provider(provider);
        BiPredicate<AuthRegistry, Integer> work = checking(calls);
        try (AuthRegistry auth = builder.build()) {
            AuthRequest altered = UNSIGNED.toBuilder()
                    .http(calls.get(0))
                    .body(new byte[BODY.length])
                    .build();
            Checks.require(auth.check(altered) instanceof Decision.Denied, "Another body was taken");
            Checks.require(work.test(auth, 0) && !work.test(auth, 0), "A request did not pass exactly once");
        }
        Map<String, Workload> workloads = new LinkedHashMap<>();
        workloads.put(Checks.UNAUDITED, new UncachedWorkload(builder, 8, work));
        workloads.put(
                Checks.AUDITED,
                LogFile.checking(new UncachedWorkload(AuthRegistry.builder().provider(provider), 8, work)));
        return workloads;
    }

    private static BiPredicate<AuthRegistry, Integer> checking(List<HttpCall> calls) {
        return (auth, input) ->
                auth.check(UNSIGNED.toBuilder().http(calls.get(input)).build()) instanceof Decision.Allowed;
    }
}
