package dev.postern.mtls;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.ConfigException;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.CertificateDraft;
import dev.postern.testkit.MovableClock;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.lifecycle.AfterProperty;
import org.bouncycastle.asn1.ASN1Object;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.junit.jupiter.api.AfterEach;

/** A root, an intermediate, a client, a clock, and registries that are closed after each test. */
abstract class MtlsFixture {
    static final String BILLING = "CN=billing,O=Example";

    final MovableClock clock = MovableClock.at("2130-01-01T00:00:00Z");
    final Deque<AutoCloseable> resources = new ArrayDeque<>();
    final TestAuthority root = TestAuthority.create(clock);
    final TestAuthority issuing = root.intermediate("CN=Issuing CA");
    final TestCertificate billing = issuing.certificate(BILLING).issue();
    final ProviderConfig strict = root.provider(BILLING);
    final ProviderConfig permissive = root.provider();

    @AfterEach
    @AfterProperty
    void close() throws Exception {
        while (!resources.isEmpty()) {
            resources.pop().close();
        }
    }

    AuthRegistry registry(ProviderConfig provider) {
        AuthRegistry registry = AuthRegistry.builder()
                .clock(clock)
                .variables(Map.of())
                .provider(provider)
                .build();
        resources.push(registry);
        return registry;
    }

    ProviderConfig withCrls(String... crls) {
        return permissive.with("crls_path", Secret.of(String.join("", crls)));
    }

    Instant in(Duration time) {
        return clock.instant().plus(time);
    }

    /** Exactly these certificates, without their issuers. */
    static Credential.Mtls chain(TestCertificate... certificates) {
        return new Credential.Mtls(Stream.of(certificates).map(MtlsFixture::der).toList(), Optional.empty());
    }

    static Bytes der(TestCertificate certificate) {
        return certificate.credential().chain().get(0);
    }

    static CertificateDraft with(CertificateDraft draft, ASN1ObjectIdentifier type, ASN1Object value)
            throws IOException {
        return draft.extension(type.getId(), true, value.getEncoded());
    }

    static KeyPair keys(String algorithm, int bits) throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
        generator.initialize(bits);
        return generator.generateKeyPair();
    }

    static Decision decide(AuthRegistry auth, Credential credential) {
        return auth.check(AuthRequest.to("read").credential(credential).build());
    }

    /** The principal, or the reason for the denial. */
    static String check(AuthRegistry auth, Credential credential) {
        Decision decision = decide(auth, credential);
        return decision instanceof Decision.Allowed allowed
                ? allowed.context().principal()
                : ((Decision.Denied) decision).error().reason().code();
    }

    static String check(AuthRegistry auth, TestCertificate certificate) {
        return check(auth, certificate.credential());
    }

    String check(ProviderConfig provider, TestCertificate certificate) {
        return check(registry(provider), certificate);
    }

    String check(ProviderConfig provider, CertificateDraft draft) {
        return check(provider, draft.issue());
    }

    AuthContext context(ProviderConfig provider, TestCertificate certificate) {
        return ((Decision.Allowed) decide(registry(provider), certificate.credential())).context();
    }

    static String error(AuthRegistry auth, Credential credential) {
        return ((Decision.Denied) decide(auth, credential)).error().toString();
    }

    String error(ProviderConfig provider, TestCertificate certificate) {
        return error(registry(provider), certificate.credential());
    }

    void assertRefused(ProviderConfig provider, String... phrases) {
        assertThatThrownBy(() -> registry(provider))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll(phrases);
    }
}
