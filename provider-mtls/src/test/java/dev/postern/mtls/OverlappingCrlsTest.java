package dev.postern.mtls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import org.bouncycastle.asn1.x509.AuthorityKeyIdentifier;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

/** Several CRLs cover one certificate. The clock is behind the system's, as it must be for an entry to be in the past. */
class OverlappingCrlsTest extends MtlsFixture {
    // Bouncy Castle takes CRLs in the order of their hashes, which differs from one try to the next.
    private static final int TRIES = 12;

    private TestAuthority top;
    private TestAuthority ca;
    private TestCertificate lost;

    @BeforeEach
    void issue() {
        clock.set(Instant.parse("2001-01-01T00:00:00Z"));
        top = TestAuthority.create(clock);
        ca = top.intermediate("CN=CA");
        lost = ca.certificate("CN=lost").issue();
    }

    private ProviderConfig trusting(String... crls) {
        return top.provider().with("crls_path", Secret.of(top.crl() + String.join("", crls)));
    }

    /** A CRL under the CA's name that names no key, and lists the lost certificate for this reason. */
    private X509v2CRLBuilder listing(int reason) {
        Date now = Date.from(clock.instant());
        return new JcaX509v2CRLBuilder(ca.own().x509(), now)
                .setNextUpdate(Date.from(in(Duration.ofDays(1))))
                .addCRLEntry(lost.x509().getSerialNumber(), now, reason);
    }

    private static String signed(X509v2CRLBuilder crl, TestAuthority signer) throws Exception {
        byte[] der = crl.build(new JcaContentSignerBuilder("SHA256withECDSA")
                        .build(signer.own().keys().getPrivate()))
                .getEncoded();
        return "-----BEGIN X509 CRL-----\n" + Base64.getEncoder().encodeToString(der) + "\n-----END X509 CRL-----\n";
    }

    @RepeatedTest(TRIES)
    void aRevokedPeerCannotHideBehindTheCrlOfItsCasOtherKey() {
        TestAuthority rekeyed = top.intermediate("CN=CA");
        ca.revoke(lost);
        AuthRegistry auth = registry(trusting(ca.crl(), rekeyed.crl()));

        assertThat(check(auth, chain(lost, ca.own(), rekeyed.own()))).isEqualTo("revoked");
        assertThat(check(auth, ca.certificate(BILLING).issue())).isEqualTo(BILLING);
    }

    @RepeatedTest(TRIES)
    void aSeparateSignersEntryCountsBesideACrlWithoutIt() {
        TestAuthority signer = top.intermediate("CN=CA");
        signer.revoke(lost);

        assertThat(check(trusting(ca.crl(), signer.crl()).with("intermediates_path", Secret.of(signer.pem())), lost))
                .isEqualTo("revoked");
    }

    @Test
    void aRevocationOutlastsItsCrlWhileAnotherKeysIsCurrent() {
        TestAuthority rekeyed = top.intermediate("CN=CA");
        ca.revoke(lost);
        String stale = ca.crl();
        clock.advance(Duration.ofDays(8));

        assertThat(check(registry(trusting(stale, rekeyed.crl())), chain(lost, ca.own(), rekeyed.own())))
                .isEqualTo("revoked");
    }

    @Test
    void aDeltaThatFitsNoBaseStillRevokes() throws Exception {
        X509v2CRLBuilder delta = listing(CRLReason.keyCompromise)
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.TWO))
                .addExtension(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.ONE));

        assertThat(check(trusting(ca.crl(), signed(delta, ca)), lost)).isEqualTo("revoked");
    }

    @Test
    void theSameSerialOnANamesakesCrlRevokesNothing() throws Exception {
        TestAuthority namesake = TestAuthority.selfSigned(clock, "CN=CA").issueAuthority();

        assertThat(check(trusting(ca.crl(), signed(listing(CRLReason.keyCompromise), namesake)), lost))
                .isEqualTo("CN=lost");
    }

    @Test
    void aDeltaLiftsAHold() throws Exception {
        AuthorityKeyIdentifier key = new JcaX509ExtensionUtils()
                .createAuthorityKeyIdentifier(ca.own().keys().getPublic());
        String hold = signed(
                listing(CRLReason.certificateHold)
                        .addExtension(Extension.authorityKeyIdentifier, false, key)
                        .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.ONE)),
                ca);
        String lift = signed(
                listing(CRLReason.removeFromCRL)
                        .addExtension(Extension.authorityKeyIdentifier, false, key)
                        .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.TWO))
                        .addExtension(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.ONE)),
                ca);

        assertThat(check(trusting(hold), lost)).isEqualTo("revoked");
        assertThat(check(trusting(hold, lift), lost)).isEqualTo("CN=lost");
    }
}
