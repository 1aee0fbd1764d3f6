package dev.postern.testkit;

import dev.postern.Secret;
import dev.postern.registry.ProviderConfig;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;

/**
 * A certificate authority with real keys, which issues and revokes at a test's word. It is safe across threads. A TLS
 * handshake reads the system's clock, so give that one to an authority whose certificates will be in one.
 *
 * <pre>{@code
 * TestAuthority ca = TestAuthority.create(clock);
 * TestCertificate billing = ca.certificate("CN=billing").dns("billing.internal").issue();
 * try (AuthRegistry auth = AuthRegistry.builder().clock(clock).provider(ca.provider("CN=billing")).build()) {
 *     auth.check(AuthRequest.to("orders:read").credential(billing.credential()).build());
 * }
 * }</pre>
 */
public final class TestAuthority {
    private static final Duration CRL_LIFETIME = Duration.ofDays(7);
    private static final Duration DELTA_LIFETIME = Duration.ofDays(1);

    private final InstantSource clock;
    private final TestCertificate own;

    // Guarded by this.
    private final Map<BigInteger, Instant> revoked = new LinkedHashMap<>();
    private long crlNumber;
    private long baseNumber;

    TestAuthority(InstantSource clock, TestCertificate own) {
        this.clock = clock;
        this.own = own;
    }

    /** A root called {@code CN=Test Root}, with a P-256 key, that is valid for ten years. */
    public static TestAuthority create(InstantSource clock) {
        return selfSigned(clock, "CN=Test Root").issueAuthority();
    }

    /** Starts a certificate that signs itself: a root of your own design, or a stranger's leaf. */
    public static CertificateDraft selfSigned(InstantSource clock, String subject) {
        return new CertificateDraft(clock, null, subject);
    }

    /**
     * Starts a certificate that this authority signs.
     *
     * @param subject in the form of RFC 4514, such as {@code CN=billing,O=Example}; empty for none
     */
    public CertificateDraft certificate(String subject) {
        return new CertificateDraft(clock, own, subject);
    }

    /** An authority below this one. */
    public TestAuthority intermediate(String subject) {
        return certificate(subject).issueAuthority();
    }

    /** A certificate for a server at {@code localhost}, {@code 127.0.0.1} and {@code ::1}. */
    public TestCertificate localhost() {
        return certificate("CN=localhost")
                .dns("localhost")
                .ip("127.0.0.1")
                .ip("::1")
                .issue();
    }

    /** This authority's own certificate and key. */
    public TestCertificate own() {
        return own;
    }

    /** This authority's certificate alone, as PEM. */
    public String pem() {
        return Pki.pem(List.of(own.x509()));
    }

    /** An {@code mtls} provider that trusts this authority and admits these peers; with none given, anyone it certifies. */
    public ProviderConfig provider(String... peers) {
        ProviderConfig provider = ProviderConfig.ofType("mtls").with("ca_certs_path", Secret.of(pem()));
        return peers.length == 0
                ? provider.with("client_cert_validation_policy", "permissive")
                : provider.with("allowed_peer_dns", List.of(peers));
    }

    /** For a client that trusts this authority alone, and has no certificate. */
    public SSLContext sslContext() {
        return Pki.sslContext(null, this);
    }

    /** Lists the certificate in the CRLs made from now on. */
    public synchronized void revoke(TestCertificate certificate) {
        revoked.putIfAbsent(certificate.x509().getSerialNumber(), clock.instant());
    }

    /** A new complete CRL as PEM, good for seven days. */
    public synchronized String crl() {
        baseNumber = ++crlNumber;
        return sign(false);
    }

    /**
     * A new delta to the latest complete CRL as PEM, good for one day.
     *
     * @throws IllegalStateException if there has been no complete CRL
     */
    public synchronized String deltaCrl() {
        if (baseNumber == 0) {
            throw new IllegalStateException("A delta needs a complete CRL before it");
        }
        crlNumber++;
        return sign(true);
    }

    private String sign(boolean delta) {
        Instant now = clock.instant();
        X509v2CRLBuilder crl = new JcaX509v2CRLBuilder(own.x509(), Date.from(now))
                .setNextUpdate(Date.from(now.plus(delta ? DELTA_LIFETIME : CRL_LIFETIME)));
        revoked.forEach((serial, at) -> crl.addCRLEntry(serial, Date.from(at), CRLReason.privilegeWithdrawn));
        return Pki.unchecked(() -> {
            crl.addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.valueOf(crlNumber)));
            crl.addExtension(
                    Extension.authorityKeyIdentifier,
                    false,
                    new JcaX509ExtensionUtils()
                            .createAuthorityKeyIdentifier(own.x509().getPublicKey()));
            if (delta) {
                crl.addExtension(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.valueOf(baseNumber)));
            }
            return Pki.pem(List.of(crl.build(Pki.signer(own.keys().getPrivate(), null))));
        });
    }
}
