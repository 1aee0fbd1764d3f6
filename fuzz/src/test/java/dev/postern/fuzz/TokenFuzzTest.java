package dev.postern.fuzz;

import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.halves;
import static dev.postern.fuzz.Text.json;
import static dev.postern.fuzz.Text.tree;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.fasterxml.jackson.databind.JsonNode;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.spi.Content;
import dev.postern.spi.Location;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is tried as a token, as a header and claims on two lines that are then signed, and as an introspection answer. */
class TokenFuzzTest {
    private static final AtomicReference<byte[]> ANSWER = new AtomicReference<>();
    private static final AuthRegistry SIGNED = Service.registry(Service.jwt().with("secret", Secret.of(Service.SECRET)))
            .build();
    private static final AuthRegistry INTROSPECTED = Service.registry(Service.jwt()
                    .with(
                            "introspection",
                            Map.of(
                                    "url",
                                    new Endpoint(),
                                    "client_id",
                                    "orders",
                                    "client_secret",
                                    Secret.of(Service.SECRET),
                                    "cache",
                                    "0",
                                    "jwts",
                                    "ignore")))
            .build();

    static Stream<byte[]> seeds() {
        return Text.seeds(
                Service.TOKEN,
                Service.HEADER + "\n" + Service.CLAIMS,
                json(
                        "{'alg':'HS256','kid':'k','typ':'application/at+jwt','b64':true}\n{'iss':'https://sso.invalid','aud':['a','orders'],'sub':7,"
                                + "'exp':1.7356932e9,'nbf':0,'iat':1735689600,'scope':'a b','scp':['c'],'roles':['r',{'value':'s'}],'more':{'a':[1,2.5,null]},"
                                + "'active':true,'token_type':'Bearer','events':{},'tid':'t'}"),
                Service.HEADER + "\n" + Service.CLAIMS.replace("bob", "b\\u00f6b\\ud83d\\ude00"),
                Service.HEADER + "\n" + Service.CLAIMS.replace("}", json(",'cnf':{'jkt':'a','x5t#S256':'b'}}")));
    }

    @MethodSource("seeds")
    @FuzzTest
    void onlyWhatTheIssuerSaysOfThisServiceAndThisTimeAdmits(byte[] input) {
        String raw = new String(input, UTF_8);
        assertThat(Oracles.admits(SIGNED, Service.bearing(raw))).isEqualTo(raw.equals(Service.TOKEN));

        byte[] header = halves(input).get(0);
        byte[] claims = halves(input).get(1);
        assertThat(Oracles.admits(SIGNED, Service.bearing(Service.token(header, claims, "another secret"))))
                .isFalse();
        if (Oracles.admits(SIGNED, Service.bearing(Service.token(header, claims, Service.SECRET)))) {
            assertThat(tree(header).path("alg").textValue()).isEqualTo("HS256");
            assertThat(tree(header).hasNonNull("crit")).isFalse();
            assertThat(tree(claims).path("iss").textValue()).isEqualTo(Service.ISSUER);
            assertThat(tree(claims).path("exp").isNumber()).isTrue();
            checkGrants(tree(claims));
        }

        ANSWER.set(claims);
        if (Oracles.admits(INTROSPECTED, Service.bearing("opaque"))) {
            JsonNode answer = tree(Content.of(claims).secret().revealBytes());
            assertThat(answer.path("active").booleanValue()).isTrue();
            checkGrants(answer);
        }
    }

    private static void checkGrants(JsonNode claims) {
        double now = (double) Service.NOW.getEpochSecond();
        assertThat(claims.path("aud").toString()).contains("\"orders\"");
        assertThat(claims.path("exp").asDouble(now)).isGreaterThan(now - 60);
        assertThat(claims.path("nbf").asDouble(now)).isLessThan(now + 61);
        assertThat(claims.hasNonNull("cnf")).isFalse();
        String principal = claims.path("sub").asText();
        assertThat(principal).isNotBlank().isEqualTo(new String(bytes(principal), UTF_8));
    }

    private static final class Endpoint implements Location {
        @Override
        public Content read() throws IOException {
            throw new IOException("it takes only forms");
        }

        @Override
        public Content post(Secret form, Secret authorization) {
            return Content.of(ANSWER.get());
        }

        @Override
        public boolean isRemote() {
            return true;
        }
    }
}
