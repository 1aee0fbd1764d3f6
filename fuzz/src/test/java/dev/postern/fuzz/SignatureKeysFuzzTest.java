package dev.postern.fuzz;

import static dev.postern.fuzz.SignedFuzzTest.CLOCK;
import static dev.postern.fuzz.SignedFuzzTest.SECRET;
import static dev.postern.fuzz.SignedFuzzTest.URL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.AuthRequest;
import dev.postern.ConfigException;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Secret;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.SigningKey;
import dev.postern.httpsig.RequestSigner;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is the key set of a provider of message signatures. */
class SignatureKeysFuzzTest {
    static Stream<byte[]> keySets() {
        return Stream.of(
                        "{'keys':[{'kty':'OKP','crv':'Ed25519','kid':'k','use':'sig','key_ops':['verify'],'alg':'EdDSA','x':'%s'}]}"
                                .formatted(Base64.getUrlEncoder()
                                        .withoutPadding()
                                        .encodeToString(Arrays.copyOfRange(
                                                SigningKey.generate(Algorithm.ED25519)
                                                        .publicKey()
                                                        .getEncoded(),
                                                12,
                                                44))),
                        "{'kty':'oct','kid':'k','k':'c2Vj'}")
                .map(text -> text.replace('\'', '"').getBytes(UTF_8));
    }

    @MethodSource("keySets")
    @FuzzTest
    void aKeySetIsRefusedOrNeverAdmitsASharedSecret(byte[] input) {
        Map<String, List<String>> headers = new HashMap<>();
        RequestSigner.ofSecret("k", SECRET)
                .withClock(CLOCK)
                .headers(HttpCall.of("GET", URL, Map.of()), new byte[0])
                .forEach((name, value) -> headers.put(name, List.of(value)));

        try (AuthRegistry auth = AuthRegistry.builder()
                .clock(CLOCK)
                .variables(Map.of())
                .auditSink(event -> {})
                .provider(ProviderConfig.ofType("httpsig").with("jwks_uri", Secret.of(input)))
                .build()) {
            assertThat(auth.check(AuthRequest.to("read")
                                    .http(HttpCall.of("GET", URL, headers).withHostSource(HttpCall.HostSource.SERVICE))
                                    .build())
                            .outcome())
                    .isIn(Outcome.UNAUTHENTICATED, Outcome.UNAVAILABLE);
        } catch (ConfigException refused) {
            assertThat(refused.getMessage()).doesNotContain("Exception");
        }
    }
}
