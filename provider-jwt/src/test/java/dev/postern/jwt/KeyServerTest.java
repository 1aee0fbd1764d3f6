package dev.postern.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.JWKSet;
import dev.postern.Outcome;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.TestIssuer;
import dev.postern.testkit.TestToken;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyServerTest extends JwtFixture {
    @Test
    void keysRotateUnderLoadWithNoRefusedRequest() {
        AuthRegistry auth = registry(sso);
        for (int rotation = 0; rotation < 6; rotation++) {
            String old = alice().sign();
            issuer.rotate();
            List<String> tokens = IntStream.range(0, 32)
                    .mapToObj(i -> i % 4 == 0 ? old : alice().claim("jti", i).sign())
                    .toList();

            assertThat(tokens.parallelStream().map(token -> check(auth, token))).containsOnly("alice");
            clock.advance(Duration.ofMinutes(1));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"EdDSA", "ES256"})
    void aKeyMayRotateUnderTheSameId(String algorithm) {
        AuthRegistry auth = registry(sso);
        String old = alice().sign();
        assertThat(check(auth, old)).isEqualTo("alice");
        issuer.rotate(issuer.keyId(), algorithm);

        assertThat(check(auth, alice().sign())).isEqualTo("alice");
        assertThat(decide(auth, old).outcome()).isEqualTo(Outcome.UNAUTHENTICATED);
    }

    @Test
    void aWithdrawnKeyStopsWorkingThoughItsTokensWereCached() {
        AuthRegistry auth = registry(sso.with("refresh", "20ms"));
        String token = alice().sign();
        assertThat(List.of(check(auth, token), check(auth, token))).containsOnly("alice");
        assertThat(auth.status().providers().get(0).statistics()).containsEntry("cache_hits", 1L);

        issuer.withdraw(issuer.keyId());
        eventually(() -> check(auth, token).equals("unknown_key"));
    }

    @Test
    void anOutageIsRiddenOutUntilMaxStaleAndIsThenUnavailable() {
        AuthRegistry auth = registry(sso.with("max_stale", "30m"));
        String cached = alice().sign();
        assertThat(check(auth, cached)).isEqualTo("alice");
        issuer.goDown();
        clock.advance(Duration.ofMinutes(29));
        auth.reload();

        assertThat(List.of(check(auth, cached), check(auth, alice().sign()))).containsOnly("alice");
        assertThat(check(auth, alice().header("kid", "perhaps-new").sign())).isEqualTo("keys_unavailable");

        clock.advance(Duration.ofMinutes(1));
        assertThat(List.of(check(auth, cached), check(auth, alice().sign()))).containsOnly("keys_unavailable");

        issuer.recover();
        eventually(() -> check(auth, cached).equals("alice"));
    }

    @Test
    void aClientThatKeepsRetryingAWithdrawnKeyDoesNotHoldUpARotation() {
        AuthRegistry auth = registry(sso);
        String stale = alice().header("kid", "withdrawn").sign();
        assertThat(IntStream.range(0, 50).mapToObj(i -> check(auth, stale))).containsOnly("unknown_key");

        issuer.rotate();

        assertThat(check(auth, alice().sign())).isEqualTo("alice");
    }

    @Test
    void madeUpKeyIdsCannotOpenTheBreakerDuringAnOutage() {
        AuthRegistry auth = registry(sso.with("circuit_breaker", Map.of("failures", 2)));
        assertThat(check(auth, alice().sign())).isEqualTo("alice");
        issuer.goDown();

        assertThat(IntStream.range(0, 5)
                        .mapToObj(
                                i -> check(auth, alice().header("kid", "k" + i).sign())))
                .containsOnly("keys_unavailable");

        assertThat(check(auth, alice().sign())).isEqualTo("alice");
    }

    @Test
    void anEditDuringAnOutageKeepsTheKeysOfTheSameLocationAndTheirAge(@TempDir Path folder) throws IOException {
        String yaml = "auth: {providers: [{type: jwt, audience: orders, issuer: '" + issuer.url() + "', %s}]}";
        Path file = Files.writeString(folder.resolve("auth.yaml"), yaml.formatted("max_stale: 10m"));
        try (AuthRegistry auth = AuthRegistry.builder().clock(clock).file(file).build()) {
            assertThat(check(auth, alice().sign())).isEqualTo("alice");
            issuer.goDown();
            clock.advance(Duration.ofMinutes(15));

            Map<String, String> answers = new LinkedHashMap<>();
            for (String edit :
                    List.of("max_stale: 1h", "max_stale: 12m", "jwks_uri: '" + issuer.url() + "/keys?v=2'")) {
                Files.writeString(file, yaml.formatted(edit));
                auth.reload();
                answers.put(edit, check(auth, alice().sign()));
            }
            assertThat(answers.values()).containsExactly("alice", "keys_unavailable", "keys_unavailable");
        }
    }

    @Test
    void anIssuerWithoutKeysIsNotReady() {
        issuer.withdraw(issuer.keyId());
        AuthRegistry auth = registry(sso);

        assertThat(auth.awaitReady(Duration.ofSeconds(30))).isFalse();
        issuer.rotate();
        auth.reload();
        assertThat(auth.status().isReady()).isTrue();
    }

    @Test
    void anIssuerThatIsDownAtStartUpIsRetriedInTheBackground() {
        issuer.goDown();
        AuthRegistry auth = registry(sso.with("refresh", "20ms"));
        assertThat(auth.awaitReady(Duration.ofSeconds(30))).isFalse();
        assertThat(check(auth, alice().sign())).isEqualTo("keys_unavailable");

        issuer.recover();
        eventually(() -> auth.status().isReady());
    }

    @Test
    void tenThousandUnknownKeyIdsCauseAHandfulOfFetches() {
        AuthRegistry auth = registry(sso);
        String good = alice().sign();
        String rest = good.substring(good.indexOf('.'));
        Stream<String> tokens = IntStream.range(0, 10_000)
                .parallel()
                .mapToObj(i -> Base64.getUrlEncoder()
                                .withoutPadding()
                                .encodeToString(("{\"alg\":\"EdDSA\",\"kid\":\"k" + i + "\"}").getBytes(UTF_8))
                        + rest);

        assertThat(tokens.map(token -> check(auth, token))).containsOnly("unknown_key");
        assertThat(issuer.fetches()).isBetween(2, 10);
    }

    @Test
    void aHangingServerDelaysNoOtherProviderAndNoKnownKey() throws Exception {
        TestIssuer partner = issuer("EdDSA");
        AuthRegistry auth = registry(
                partner.provider("orders")
                        .named("partner")
                        .with("jwks_uri", partner.url() + "/keys")
                        .with("remote", Map.of("timeout", "2m")),
                sso);
        assertThat(auth.awaitReady(Duration.ofSeconds(30))).isTrue();
        String known = partner.token("bob", "orders").sign();
        partner.hang();
        partner.rotate();
        CompletableFuture<String> stuck = CompletableFuture.supplyAsync(
                () -> check(auth, partner.token("carol", "orders").sign()), task -> new Thread(task).start());
        eventually(() -> partner.fetches() == 2);

        issuer.rotate();
        assertThat(check(auth, alice().sign())).isEqualTo("alice");
        assertThat(check(auth, known)).isEqualTo("bob");
        assertThat(stuck).isNotDone();

        partner.recover();
        assertThat(stuck.get(30, TimeUnit.SECONDS)).isEqualTo("carol");
    }

    @Test
    void aServerThatHangsFromTheStartIsAnOutage() {
        issuer.hang();

        assertThat(check(sso.with("remote", Map.of("timeout", "100ms")), alice()))
                .isEqualTo("keys_unavailable");
    }

    @Test
    void discoveredIssuersOfOneProviderCannotSignForEachOther() {
        TestIssuer other = issuer("EdDSA");
        ProviderConfig both = sso.with("issuer", List.of(issuer.url(), other.url()));

        assertThat(check(both, other.token("bob", "orders"))).isEqualTo("bob");
        assertThat(check(both, alice().claim("iss", other.url()))).isEqualTo("bad_signature");
    }

    @Test
    void metadataThatDescribesAnotherIssuerIsNotBelieved() {
        String slashed = issuer.url() + "/";

        assertThat(message(sso.with("issuer", slashed), alice().claim("iss", slashed)))
                .contains("describes the issuer " + issuer.url() + ", not");
    }

    @Test
    void noKeyOrAddressIsTakenFromTheToken() throws Exception {
        TestIssuer forger = issuer("EdDSA");
        Object jwk = JWKSet.parse(forger.keySet()).getKeys().get(0).toJSONObject();
        TestToken token = forger.token("admin", "orders")
                .claim("iss", issuer.url())
                .header("jku", forger.url() + "/keys")
                .header("x5u", forger.url() + "/keys")
                .header("jwk", jwk);

        assertThat(check(sso, token)).isEqualTo("bad_signature");
        assertThat(forger.fetches()).isZero();
    }
}
