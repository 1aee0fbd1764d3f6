package dev.postern.fuzz;

import static dev.postern.fuzz.Text.halves;
import static dev.postern.fuzz.Text.tree;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.fasterxml.jackson.databind.JsonNode;
import dev.postern.AuthRequest;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is a proof's header and claims on two lines, which the token's holder and a thief both sign. */
class DpopFuzzTest {
    private static final Key THIEF = Key.named("thief");

    private static AuthRegistry registry = fresh();

    private static AuthRegistry fresh() {
        return Service.registry(Service.jwt().with("secret", Secret.of(Service.SECRET)))
                .build();
    }

    static Stream<byte[]> seeds() {
        return Text.seeds(
                Proofs.HEADER + "\n" + Proofs.CLAIMS,
                Proofs.HEADER + "\n"
                        + Proofs.CLAIMS.replace(Proofs.URL, "HTTPS://API.invalid:443/a|/../%6frders/./1?q#f"),
                Proofs.HEADER.replace(Proofs.KEY.jwk(), THIEF.jwk()) + "\n" + Proofs.CLAIMS);
    }

    @MethodSource("seeds")
    @FuzzTest
    void onlyTheHoldersProofOfThisRequestAdmitsAndOnlyOnce(byte[] input) {
        byte[] header = halves(input).get(0);
        byte[] claims = halves(input).get(1);
        assertThat(Oracles.admits(registry, Proofs.request(THIEF.jws(header, claims))))
                .isFalse();
        AuthRequest request = Proofs.request(Proofs.KEY.jws(header, claims));
        if (Oracles.admits(registry, request)) {
            assertThat(Oracles.admits(registry, request)).isFalse();
            registry.close();
            registry = fresh(); // One that has spent no jti.
            JsonNode proof = tree(claims);
            assertThat(tree(header).path("typ").asText()).endsWithIgnoringCase("dpop+jwt");
            assertThat(proof.path("htm").textValue()).isEqualTo("GET");
            assertThat(proof.path("htu").asText()).matches("(?is)https://api\\.invalid(:|:443)?/.*");
            assertThat(proof.path("ath").textValue()).isEqualTo(Proofs.hashOf(Proofs.TOKEN));
            assertThat(proof.path("iat").asDouble() - (double) Service.NOW.getEpochSecond())
                    .isBetween(-120.0, 61.0);
        }
    }
}
