package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.SignedJWT;
import dev.postern.ConfigException;
import dev.postern.Environment;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.VerificationKey;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.crypto.util.OpenSSHPrivateKeyUtil;
import org.bouncycastle.crypto.util.PrivateKeyFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The settings, and the ways in which the client authenticates. */
class LoginSettingsTest extends LoginFixture {
    // An RSA key is slow to make.
    private static final Map<String, KeyPair> KEYS = new ConcurrentHashMap<>();

    @TempDir
    Path folder;

    private ProviderConfig withKey(String text) throws IOException {
        return ProviderConfig.ofType("login")
                .with("issuer", issuer.url())
                .with("client_id", FakeIssuer.CLIENT)
                .with(
                        "private_key",
                        Files.writeString(folder.resolve("client.key"), text).toString());
    }

    private static KeyPair keyPair(String type, int bits) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(type);
        generator.initialize(bits);
        return KEYS.computeIfAbsent(type + bits, unused -> generator.generateKeyPair());
    }

    private static String pem(KeyPair pair, String prefix) throws IOException {
        byte[] der = prefix.isEmpty()
                ? pair.getPrivate().getEncoded()
                : prefix.equals("RSA ")
                        ? PrivateKeyInfo.getInstance(pair.getPrivate().getEncoded())
                                .getPrivateKey()
                                .getOctets()
                        : OpenSSHPrivateKeyUtil.encodePrivateKey(
                                PrivateKeyFactory.createKey(pair.getPrivate().getEncoded()));
        return "\uFEFFBag Attributes\r\n-----BEGIN " + prefix + "PRIVATE KEY-----\r\n"
                + Base64.getMimeEncoder().encodeToString(der) + "\r\n-----END " + prefix + "PRIVATE KEY-----\r\n";
    }

    private SignedJWT assertionSignedBy(PublicKey key) throws Exception {
        SignedJWT assertion = SignedJWT.parse(issuer.lastRequest().get("client_assertion"));
        Algorithm algorithm = Algorithm.ofJoseName(
                        assertion.getHeader().getAlgorithm().getName())
                .orElseThrow();
        assertThat(VerificationKey.of(key)
                        .verifies(
                                algorithm,
                                assertion.getSigningInput(),
                                assertion.getSignature().decode()))
                .isTrue();
        return assertion;
    }

    @ParameterizedTest
    @CsvSource({"RSA,2048,''", "RSA,2048,'RSA '", "EC,256,''", "EC,256,'EC '"})
    void aPemKeySignsAFreshAssertionForTheIssuerAlone(String type, int bits, String label) throws Exception {
        KeyPair pair = keyPair(type, bits);
        Browser browser =
                browser(withKey(pem(pair, label)).with("key_id", "k1")).logIn();

        SignedJWT assertion = assertionSignedBy(pair.getPublic());

        assertThat(assertion.getHeader().getKeyID()).isEqualTo("k1");
        assertThat(assertion.getJWTClaimsSet().getAudience()).containsExactly(issuer.url());
        assertThat(assertion.getJWTClaimsSet().getSubject())
                .isEqualTo(assertion.getJWTClaimsSet().getIssuer())
                .isEqualTo(FakeIssuer.CLIENT);
        assertThat(assertion.getJWTClaimsSet().getExpirationTime())
                .isEqualTo(clock.instant().plusSeconds(60));
        browser.logIn();
        assertThat(assertionSignedBy(pair.getPublic()).getJWTClaimsSet().getJWTID())
                .isNotEqualTo(assertion.getJWTClaimsSet().getJWTID());
        assertThat(issuer.lastRequest()).doesNotContainKeys("basic", "client_secret");
    }

    @Test
    void aJwkBringsItsIdAndTheAudienceCanBeTheEndpoint() throws Exception {
        ECKey key = new ECKeyGenerator(Curve.P_384).keyID("own").generate();
        browser(withKey(key.toJSONString()).with("assertion_audience", "token_endpoint"))
                .logIn();

        SignedJWT assertion = assertionSignedBy(key.toPublicKey());

        assertThat(assertion.getHeader().getKeyID()).isEqualTo("own");
        assertThat(assertion.getJWTClaimsSet().getAudience()).containsExactly(issuer.url() + "/token");
    }

    @Test
    void aKeyThatCannotSignStopsStartUpUnquoted() throws Exception {
        KeyPairGenerator weak = KeyPairGenerator.getInstance("RSA");
        weak.initialize(1024);
        for (String text : List.of(
                "hunter2",
                "{\"d\": hunter2",
                new ECKeyGenerator(Curve.P_256).generate().toPublicJWK().toJSONString(),
                pem(weak.generateKeyPair(), ""),
                pem(KeyPairGenerator.getInstance("Ed25519").generateKeyPair(), ""),
                pem(KeyPairGenerator.getInstance("EC").generateKeyPair(), "").repeat(2))) {
            ProviderConfig login = withKey(text);
            assertThatThrownBy(() -> node(login))
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContaining("one private key")
                    .hasMessageNotContaining("hunter2");
        }
    }

    @Test
    void theSecretGoesInTheBodyIfTheSettingOrTheIssuerSaysSo() {
        browser().logIn();
        assertThat(issuer.lastRequest()).containsKey("basic").doesNotContainKey("client_secret");

        browser(login().with("client_auth_method", "client_secret_post")).logIn();
        assertThat(issuer.lastRequest()).containsKey("client_secret").doesNotContainKey("basic");

        issuer.metadata.put("token_endpoint_auth_methods_supported", List.of("client_secret_post"));
        browser().logIn();
        assertThat(issuer.lastRequest()).containsKey("client_secret").doesNotContainKey("basic");
    }

    @Test
    void theMetadataAndTheKeysCanEachBeElsewhere() {
        issuer.keysAreDown = true;

        Browser browser = browser(login().with("jwks_uri", issuer.keys.url() + "/keys")
                .with("discovery_url", issuer.url() + "/.well-known/openid-configuration"));

        assertThat(browser.logIn().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({
        "issuer,https://other.example",
        "authorization_endpoint,javascript:x",
        "authorization_endpoint,/relative",
        "authorization_endpoint,https://localhost/a#fragment",
        "end_session_endpoint,javascript:x"
    })
    void metadataThatIsNotToBeTrustedSendsNoBrowserAnywhere(String member, String value) {
        issuer.metadata.put(member, value);
        AuthRegistry node = builder().provider(login()).build();
        resources.add(0, node);

        assertThat(Browser.status(browser(node).open("/auth/login"))).isEqualTo(503);
    }

    static Stream<Arguments> mistakes() {
        return Stream.of(
                Arguments.of("issuer", List.of("https://a.example", "https://b.example"), "one issuer"),
                Arguments.of("issuer", "not a URL", "is not a URL"),
                Arguments.of("private_key", "env:SECRET", "either client_secret or private_key"),
                Arguments.of("secret", "env:SECRET", "is not a login setting"),
                Arguments.of("audience", "api", "is not a login setting"),
                Arguments.of("algorithms", "HS256", "public keys cannot check it"),
                Arguments.of("path", "auth", "begins with a slash"),
                Arguments.of("after_logout", "//other.example", "begins with a slash"),
                Arguments.of("cookie_name", "__Host-a", "without the prefix"),
                Arguments.of("authorization_parameters", Map.of("response_type", "token"), "set by the provider"),
                Arguments.of(
                        "downstream",
                        List.of(Map.of("hosts", "https://a.example/api", "token", "caller")),
                        "a scheme, a host"),
                Arguments.of(
                        "downstream", List.of(Map.of("hosts", "http://a.example", "token", "caller")), "plain http"),
                Arguments.of(
                        "downstream",
                        List.of(Map.of(
                                "hosts", List.of("https://a.example", "https://A.example:443"), "token", "caller")),
                        "twice"),
                Arguments.of(
                        "downstream",
                        List.of(Map.of("hosts", "https://a.example", "token", "caller", "scopes", "a")),
                        "token: exchange"));
    }

    @ParameterizedTest
    @MethodSource("mistakes")
    void aMistakeStopsStartUp(String key, Object value, String message) {
        assertThatThrownBy(() -> builder()
                        .environment(Environment.PRODUCTION)
                        .provider(login().with(key, value))
                        .build())
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(message);
    }

    @Test
    void itNeedsAnHttpsPublicUrlAndAMasterKey() {
        Supplier<AuthRegistry.Builder> bare =
                () -> AuthRegistry.builder().variables(VARIABLES).provider(login());

        assertThatThrownBy(bare.get()::build).hasMessageContaining("needs http.public_url");
        assertThatThrownBy(bare.get().set("http", Map.of("public_url", "http://app.example"))::build)
                .hasMessageContaining("needs an https URL");
        assertThatThrownBy(bare.get().set("http", Map.of("public_url", SITE))::build)
                .hasMessageContaining("needs master_key");
    }

    @Test
    void anRsaJwkSignsWithItsOwnAlgorithm() throws Exception {
        KeyPair pair = keyPair("RSA", 2048);
        RSAKey key = new RSAKey.Builder((RSAPublicKey) pair.getPublic())
                .privateKey(pair.getPrivate())
                .algorithm(JWSAlgorithm.PS256)
                .build();
        browser(withKey(key.toJSONString())).logIn();

        assertThat(assertionSignedBy(pair.getPublic()).getHeader().getAlgorithm())
                .isEqualTo(JWSAlgorithm.PS256);
    }
}
