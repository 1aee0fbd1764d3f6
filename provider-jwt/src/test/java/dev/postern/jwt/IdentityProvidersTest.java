package dev.postern.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.jwk.JWKSet;
import com.sun.net.httpserver.HttpServer;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.TestToken;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The habits of real issuers, acted out with local keys. */
class IdentityProvidersTest extends JwtFixture {
    private static final String ENTRA = "https://login.example/%s/v2.0";

    @Test
    void keycloakNestsItsRolesAndNamesAccountAsTheAudience() {
        ProviderConfig keycloak = sso.with("issuer", "https://sso.example/realms/a")
                .with("jwks_uri", issuer.url() + "/keys")
                .with("roles_claim", List.of("realm_access", "roles"));
        TestToken token = alice().claim("iss", "https://sso.example/realms/a")
                .claim("realm_access", Map.of("roles", List.of("clerk")));

        assertThat(context(keycloak, token).roles()).containsExactly("clerk");
        assertThat(message(keycloak, token.claim("aud", "account"))).contains("aud is account", "orders");
    }

    @Test
    void auth0EndsItsIssuerInASlashAndNamesClaimsByUrl() {
        ProviderConfig auth0 = local().with("roles_claim", "https://example.com/roles");

        assertThat(context(auth0, alice().claim("https://example.com/roles", List.of("clerk")))
                        .roles())
                .containsExactly("clerk");
        assertThat(message(auth0, alice().claim("iss", issuer.url() + "/"))).contains("final slash");
    }

    @Test
    void cognitoHasNoAudience() {
        ProviderConfig cognito =
                local().with("audience_claim", "client_id").with("required_claims", Map.of("token_use", "access"));

        assertThat(check(
                        cognito,
                        alice().withoutClaim("aud").claim("client_id", "orders").claim("token_use", "access")))
                .isEqualTo("alice");
        assertThat(check(cognito, alice().claim("token_use", "access"))).isEqualTo("wrong_audience");
    }

    @Test
    void aTokenThatOurClientGotForAnotherServiceIsNotOurs() {
        ProviderConfig cognito = local().with("audience_claim", "client_id")
                .with("audience", List.of("app", "https://orders.example.com"));

        assertThat(check(cognito, alice().claim("client_id", "app").claim("aud", "https://orders.example.com")))
                .isEqualTo("alice");
        assertThat(message(cognito, alice().claim("client_id", "app").claim("aud", "https://billing.example.com")))
                .contains("aud is https://billing.example.com");
    }

    @Test
    void entraAdmitsOnlyListedTenantsThatAgreeWithTheIssuer() {
        ProviderConfig entra =
                local().with("issuer", ENTRA.formatted("{tenantid}")).with("tenants", List.of("a", "b"));

        assertThat(check(entra, alice().claim("iss", ENTRA.formatted("a")).claim("tid", "a")))
                .isEqualTo("alice");
        assertThat(check(entra, alice().claim("iss", ENTRA.formatted("a")).claim("tid", "b")))
                .isEqualTo("claim_mismatch");
        assertThat(message(entra, alice().claim("iss", ENTRA.formatted("c")).claim("tid", "c")))
                .contains("not in tenants");
        assertThat(check(
                        entra,
                        alice().claim("iss", ENTRA.formatted("{tenantid}")).claim("tid", "{tenantid}")))
                .isEqualTo("no_matching_provider");
    }

    @Test
    void entrasKeyForOneTenantSignsForNoOther() {
        String a = new UUID(0, 1).toString();
        String b = new UUID(0, 2).toString();
        ProviderConfig entra = withKeys(
                        issuer.keySet().replace("\"kid\"", "\"issuer\":\"" + ENTRA.formatted(a) + "\",\"kid\""))
                .with("issuer", List.of(ENTRA.formatted("{tenantid}"), "https://sts.example/{tenantid}/"))
                .with("tenants", List.of(a, b));

        assertThat(check(
                        entra,
                        alice().claim("iss", "https://sts.example/" + a + "/").claim("tid", a)))
                .isEqualTo("alice");
        assertThat(check(entra, alice().claim("iss", ENTRA.formatted(b)).claim("tid", b)))
                .isEqualTo("bad_signature");
    }

    @Test
    void entrasMetadataIsFoundUnderCommonAndItsKeysMayHaveTheirOwnMediaType() throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        resources.push(() -> server.stop(0));
        String base = "http://127.0.0.1:" + server.getAddress().getPort();
        Map.of(
                        "/common/.well-known/openid-configuration",
                        "{\"issuer\":\"" + base + "/{tenantid}\",\"jwks_uri\":\"" + base + "/keys\"}",
                        "/keys",
                        " ".repeat(60_000) + issuer.keySet())
                .forEach((path, body) -> server.createContext(path, call -> {
                    try (call) {
                        call.getResponseHeaders().set("Content-Type", "application/jwk-set+json");
                        call.sendResponseHeaders(200, 0);
                        call.getResponseBody().write(body.getBytes(UTF_8));
                    }
                }));
        server.start();

        assertThat(check(
                        sso.with("issuer", base + "/{tenantid}").with("tenants", "a"),
                        alice().claim("iss", base + "/a").claim("tid", "a")))
                .isEqualTo("alice");
    }

    @Test
    void googlesBareSpellingIsDiscoveredThroughItsTwin() {
        AuthRegistry.Builder google = AuthRegistry.builder()
                .provider(sso.with("issuer", List.of("accounts.example", "https://accounts.example")));

        assertThat(google.validate().providers().get(0).problems())
                .singleElement()
                .asString()
                .startsWith("https://accounts.example/.well-known/");
    }

    @Test
    void firebasePublishesAMapOfCertificatesAndOthersPlainPem() throws Exception {
        issuer.rotate("f1", "ES256");
        PublicKey key =
                JWKSet.parse(issuer.keySet()).getKeyByKeyId("f1").toECKey().toPublicKey();
        X500Principal name = new X500Principal("CN=securetoken");
        byte[] certificate = new JcaX509v3CertificateBuilder(
                        name, BigInteger.ONE, Date.from(Instant.EPOCH), Date.from(clock.instant()), name, key)
                .build(new JcaContentSignerBuilder("Ed25519")
                        .build(KeyPairGenerator.getInstance("Ed25519")
                                .generateKeyPair()
                                .getPrivate()))
                .getEncoded();

        assertThat(check(
                        withKeys("{\"f1\":\"" + pem("CERTIFICATE", certificate).replace("\n", "\\n") + "\"}"), alice()))
                .isEqualTo("alice");
        assertThat(check(withKeys(pem("PUBLIC KEY", key.getEncoded())), alice()))
                .isEqualTo("alice");
    }

    private static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + Base64.getEncoder().encodeToString(der) + "\n-----END " + label
                + "-----\n";
    }

    @Test
    void anUnusableKeySpoilsNoOtherAndIsNamedWhenATokenAsksForIt() {
        ProviderConfig mixed = withKeys(issuer.keySet()
                .replace(
                        "[",
                        "[7,{\"kty\":\"AKP\"},{\"kid\":\"weak\",\"kty\":\"RSA\",\"e\":\"AQAB\",\"n\":\""
                                + "_".repeat(128) + "\"},"));

        assertThat(check(mixed, alice())).isEqualTo("alice");
        assertThat(message(mixed, alice().header("kid", "weak"))).contains("2048");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\"use\":\"enc\"", "\"key_ops\":[\"encrypt\"]", "\"d\":\"AAAA\""})
    void aKeyThatIsNotForCheckingSignaturesIsNotUsed(String member) {
        assertThatThrownBy(() -> registry(withKeys(issuer.keySet().replace("\"use\":\"sig\"", member))))
                .hasMessageContaining("no usable signing key");
    }

    @Test
    @Tag("slow")
    void aKeyServesOnlyTheAlgorithmThatItsPublisherNamed() {
        issuer.rotate("k", "PS256");

        assertThat(check(withKeys(issuer.keySet().replace("PS256", "RS256")), alice()))
                .isEqualTo("algorithm_not_allowed");
        assertThat(check(withKeys(issuer.keySet().replace("\"alg\":\"PS256\",", "")), alice()))
                .isEqualTo("alice");
    }
}
