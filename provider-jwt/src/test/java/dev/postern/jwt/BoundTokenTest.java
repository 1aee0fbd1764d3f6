package dev.postern.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWSObject;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Decision;
import dev.postern.Environment;
import dev.postern.HttpCall;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Passage;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import dev.postern.testkit.TestDpopKey;
import dev.postern.testkit.TestToken;
import java.net.URI;
import java.net.URL;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BoundTokenTest extends JwtFixture {
    private static final String URL = "https://api.example.com/orders/a~b";

    private final TestDpopKey key = TestDpopKey.generate(clock, "ES256");
    private final String bound =
            alice().claim("cnf", Map.of("jkt", key.thumbprint())).sign();
    private final AuthRegistry auth = registry(local());

    private static Decision present(AuthRegistry auth, String token, String proof) {
        return auth.check(AuthRequest.to("read")
                .http(HttpCall.of("GET", URI.create(URL + "?page=2"), Map.of()))
                .dpop(token, proof)
                .build());
    }

    private String present(TestToken proof) {
        return gist(present(auth, bound, proof.sign()));
    }

    private TestToken proof() {
        return key.proof("GET", URL, bound);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ES256", "EdDSA", "PS256"})
    @Tag("slow")
    void aProofWorksOnce(String algorithm) {
        TestDpopKey own = TestDpopKey.generate(clock, algorithm);
        String token = alice().claim("cnf", Map.of("jkt", own.thumbprint(), "unknown", "ignored"))
                .sign();
        String proof = own.proof("GET", URL, token).sign();

        assertThat(present(auth, token, proof))
                .isInstanceOfSatisfying(
                        Decision.Allowed.class,
                        allowed ->
                                assertThat(allowed.context().isExchangeable()).isFalse());
        assertThat(gist(present(auth, token, proof))).isEqualTo("replayed");
    }

    /** The status of a request, over HTTP, whose Host header and proof both name this host. */
    private String overHttp(AuthRegistry.Builder builder, String host) {
        try (AuthRegistry server =
                builder.clock(clock).variables(Map.of()).provider(local()).build()) {
            Passage passage = HttpMapping.of(server)
                    .check(
                            HttpArrival.of("GET", "https", host, "/orders")
                                    .header("Authorization", "DPoP " + bound)
                                    .header(
                                            "DPoP",
                                            key.proof("GET", "https://" + host + "/orders", bound)
                                                    .sign()),
                            Optional.of(Access.to("read")));
            return passage instanceof Passage.Answered answer ? String.valueOf(answer.status()) : "admitted";
        }
    }

    @Test
    void productionDoesNotBelieveTheHostHeader() {
        Map<String, String> own = Map.of("public_url", "https://api.example.com");

        assertThat(overHttp(AuthRegistry.builder(), "other.example.com")).isEqualTo("500");
        assertThat(overHttp(AuthRegistry.builder().set("http", own), "other.example.com"))
                .isEqualTo("401");
        assertThat(overHttp(AuthRegistry.builder().set("http", own), "api.example.com"))
                .isEqualTo("admitted");
        assertThat(overHttp(AuthRegistry.builder().environment(Environment.TESTING), "localhost:8080"))
                .isEqualTo("admitted");
        Map<String, Object> several =
                Map.of("public_url", "https://api.example.com", "host_aliases", List.of("API.example.org:443"));
        assertThat(Stream.of("api.example.com", "api.example.org", "api.example.org:8443", "other.example.com")
                        .map(host -> overHttp(AuthRegistry.builder().set("http", several), host)))
                .containsExactly("admitted", "admitted", "401", "401");
        assertThat(logged(() -> registry(local().with("dpop", "required")))).contains("Set http.public_url");
        assertThat(logged(() -> registry(local()))).doesNotContain("public_url");
    }

    @ParameterizedTest
    @CsvSource({
        "https://api.example.com:443/shop, CLIENT, alice",
        "https://other.example.com, CLIENT, binding_mismatch",
        "https://other.example.com, UNKNOWN, binding_mismatch",
        "https://other.example.com, SERVICE, alice"
    })
    void aCallThatTheApplicationBuiltIsHeldToThePublicUrl(String publicUrl, HttpCall.HostSource source, String result) {
        try (AuthRegistry own = AuthRegistry.builder()
                .clock(clock)
                .variables(Map.of())
                .provider(local())
                .set("http", Map.of("public_url", publicUrl))
                .build()) {
            assertThat(gist(own.check(AuthRequest.to("read")
                            .http(HttpCall.of("GET", URI.create(URL), Map.of()).withHostSource(source))
                            .dpop(bound, proof().sign())
                            .build())))
                    .isEqualTo(result);
        }
    }

    @Test
    void eachPartOfTheProofIsCheckedEvenWhenTheTokenIsCached() {
        assertThat(present(proof())).isEqualTo("alice");
        TestDpopKey other = TestDpopKey.generate(clock, "ES256");
        String good = proof().sign();
        String foreign = other.proof("GET", URL, bound).sign();

        assertThat(Stream.of(
                                proof().claim("htm", "POST"),
                                proof().claim("htu", "https://api.example.com/orders"),
                                proof().claim("htu", "https://other.example.com/orders/a~b"),
                                proof().claim("htu", "http://api.example.com/orders/a~b"),
                                proof().claim("htu", "https://api.example.com/orders%2Fa~b"),
                                proof().claim("htu", "https://api.example.com/orders//a~b"),
                                proof().claim("htu", "not a URL"),
                                proof().withoutClaim("htu"),
                                proof().withoutClaim("ath"),
                                key.proof("GET", URL, "another token"),
                                proof().withoutClaim("jti"),
                                proof().claim("jti", ""),
                                proof().claim("jti", "x".repeat(257)),
                                proof().withoutClaim("iat"),
                                proof().claim("iat", clock.instant().minusSeconds(120)),
                                proof().claim("iat", clock.instant().plusSeconds(61)),
                                proof().claim("iat", 1e300),
                                proof().header("typ", "JWT"),
                                proof().header("crit", List.of("x")),
                                proof().header("alg", "none"),
                                proof().header("alg", "HS256"),
                                proof().withoutHeader("jwk"),
                                other.proof("GET", URL, bound))
                        .map(this::present))
                .containsOnly("binding_mismatch");
        assertThat(Stream.of(
                                "",
                                good + "," + good,
                                good.substring(0, good.lastIndexOf('.')) + foreign.substring(foreign.lastIndexOf('.')))
                        .map(proof -> gist(present(auth, bound, proof))))
                .containsOnly("binding_mismatch");
        assertThat(check(auth, bound)).isEqualTo("binding_mismatch");
    }

    @Test
    void aProofWithAPrivateMemberIsRefusedEvenWhenItsKeyIsKnown() throws Exception {
        assertThat(present(proof())).isEqualTo("alice");
        Map<String, Object> jwk = new HashMap<>(
                JWSObject.parse(proof().sign()).getHeader().getJWK().toJSONObject());
        jwk.put("p", "AQAB");
        assertThat(present(proof().header("jwk", jwk))).isEqualTo("binding_mismatch");
    }

    @Test
    void otherSpellingsOfTheUrlAndClocksThatDifferALittleAreAccepted() {
        assertThat(Stream.of(
                                proof().claim("htu", "HTTPS://API.example.com:443/orders/./a%7eb#top"),
                                proof().claim("htu", "https://api.example.com:/../orders/x/%2E%2e/a~b"),
                                proof().claim("jti", "x".repeat(256)),
                                proof().claim("iat", clock.instant().minusSeconds(119)),
                                proof().claim("iat", clock.instant().plusSeconds(60)))
                        .map(this::present))
                .containsOnly("alice");
    }

    @Test
    void anUnboundTokenCannotPoseAsBoundAndMayBeRefusedAltogether() {
        String unbound = alice().sign();
        AuthRegistry strict = registry(local().with("dpop", "required"));

        assertThat(gist(present(auth, unbound, key.proof("GET", URL, unbound).sign())))
                .isEqualTo("binding_mismatch");
        assertThat(check(strict, unbound)).isEqualTo("binding_mismatch");
        assertThat(gist(present(strict, bound, proof().sign()))).isEqualTo("alice");
        assertThat(check(auth, alice().claim("cnf", Map.of("kid", "1")).sign())).isEqualTo("binding_mismatch");
        assertThat(context(local(), alice()).isExchangeable()).isTrue();
    }

    @Test
    void aTokenBoundToACertificateNeedsThatCertificateEachTime() throws Exception {
        TestAuthority ca = TestAuthority.create(clock);
        TestCertificate own = ca.certificate("CN=a").issue();
        String hash = Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(Bytes.sha256(own.x509().getEncoded()).toArray());
        String token = alice().claim("cnf", Map.of("x5t#S256", hash)).sign();

        assertThat(Stream.of(own, ca.certificate("CN=a").issue(), own)
                        .map(certificate -> gist(auth.check(AuthRequest.to("read")
                                .bearer(token)
                                .credential(certificate.credential())
                                .build()))))
                .containsExactly("alice", "binding_mismatch", "alice");
        assertThat(check(auth, token)).isEqualTo("binding_mismatch");
    }

    @Test
    void aProofMayLeaveUnescapedWhatBrowsersDo() {
        assertThat(gist(auth.check(AuthRequest.to("read")
                        .http(HttpCall.of("GET", URI.create("https://[::1]/users/auth0%7C7%5B%5E%5D"), Map.of()))
                        .dpop(
                                bound,
                                key.proof("GET", URL, bound)
                                        .claim("htu", "https://[::1]/users/auth0|7[^]")
                                        .sign())
                        .build())))
                .isEqualTo("alice");
    }
}
