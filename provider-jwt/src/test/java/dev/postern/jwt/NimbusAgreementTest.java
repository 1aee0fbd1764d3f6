package dev.postern.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.ImmutableJWKSet;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.postern.Decision;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestToken;
import java.text.ParseException;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.lifecycle.BeforeProperty;
import net.jqwik.api.statistics.Statistics;

/** Postern reads claims by itself, for speed. This holds the result against Nimbus's own processor. */
class NimbusAgreementTest extends JwtFixture {
    private static final long NOW = Instant.parse("2030-01-01T00:00:00Z").getEpochSecond();

    private final DefaultJWTProcessor<SecurityContext> nimbus = new DefaultJWTProcessor<>();
    private AuthRegistry auth;

    @BeforeProperty
    void start() throws ParseException {
        issuer.rotate("rsa", "RS256");
        auth = registry(local());
        nimbus.setJWSKeySelector(new JWSVerificationKeySelector<>(
                JWSAlgorithm.RS256, new ImmutableJWKSet<>(JWKSet.parse(issuer.keySet()))));
        nimbus.setJWTClaimsSetVerifier(
                new DefaultJWTClaimsVerifier<>(
                        "orders",
                        new JWTClaimsSet.Builder().issuer(issuer.url()).build(),
                        Set.of("sub", "exp")) {
                    @Override
                    protected Date currentTime() {
                        return Date.from(clock.instant());
                    }
                });
    }

    @Provide
    Arbitrary<Map<String, Object>> changes() {
        // Nimbus refuses at the very second that nbf less the skew begins, and RFC 7519 admits; even offsets would meet
        // it.
        Arbitrary<Object> time = Arbitraries.longs()
                .between(-60, 60)
                .withDistribution(RandomDistribution.uniform())
                .map(half -> NOW + 2 * half + 1);
        Arbitrary<Object> name = Arbitraries.strings()
                .withCharRange('!', '\ud7ff')
                .ofMaxLength(12)
                .filter(text -> !text.isBlank())
                .asGeneric();
        Arbitrary<Object> audience =
                Arbitraries.of("orders", "billing", "", List.of("a", "orders"), List.of("a"), List.of());
        Arbitrary<Object> odd = Arbitraries.of(true, Map.of(), List.of(List.of()));
        Arbitrary<Map.Entry<String, Object>> change = Arbitraries.oneOf(List.of(
                Arbitraries.entries(Arbitraries.of("exp", "nbf"), time),
                Arbitraries.entries(Arbitraries.of("sub", "iss", "other"), name),
                Arbitraries.entries(Arbitraries.just("aud"), audience),
                Arbitraries.entries(Arbitraries.of("iss", "sub", "aud", "exp", "nbf", "other"), odd)));
        return change.list()
                .ofMaxSize(3)
                .map(entries -> entries.stream()
                        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, (first, second) -> second)));
    }

    @Property(seed = "7519", tries = 600)
    void bothAdmitTheSameTokensAsTheSameSubject(@ForAll("changes") Map<String, Object> changes) {
        TestToken unsigned = alice();
        changes.forEach(unsigned::claim);
        String token = unsigned.sign();
        Optional<String> ours = decide(auth, token) instanceof Decision.Allowed allowed
                ? Optional.of(allowed.context().principal())
                : Optional.empty();

        assertThat(ours).isEqualTo(subjectByNimbus(token));
        Statistics.collect(ours.isPresent());
        Statistics.coverage(seen ->
                Stream.of(true, false).forEach(admitted -> seen.check(admitted).percentage(share -> share > 20)));
    }

    private Optional<String> subjectByNimbus(String token) {
        try {
            return Optional.of(nimbus.process(token, null).getSubject());
        } catch (ParseException | BadJOSEException | JOSEException refused) {
            return Optional.empty();
        }
    }
}
