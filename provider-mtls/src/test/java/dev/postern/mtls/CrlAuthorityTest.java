package dev.postern.mtls;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.CertificateDraft;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Date;
import java.util.concurrent.atomic.AtomicInteger;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.bouncycastle.asn1.x509.AuthorityInformationAccess;
import org.bouncycastle.asn1.x509.CRLDistPoint;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.DistributionPoint;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.ExtensionsGenerator;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.IssuingDistributionPoint;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.junit.jupiter.api.Test;

/** Whose word on a revocation counts, and whose is never asked for. */
class CrlAuthorityTest extends CrlFixture {
    @Test
    void anIndirectCrlRevokesThoughItsEntryIsDatedAfterTheSystemsClock() throws Exception {
        TestAuthority office = root.intermediate("CN=CRL Office");
        byte[] points = new CRLDistPoint(new DistributionPoint[] {new DistributionPoint(null, null, nameOf(office))})
                .getEncoded();
        CertificateDraft draft =
                issuing.certificate(BILLING).extension(Extension.cRLDistributionPoints.getId(), false, points);
        TestCertificate kept = draft.issue();
        TestCertificate replaced = issuing.certificate(BILLING)
                .extension(Extension.cRLDistributionPoints.getId(), false, points)
                .issue();
        ExtensionsGenerator entry = new ExtensionsGenerator();
        entry.addExtension(Extension.reasonCode, false, CRLReason.lookup(CRLReason.superseded));
        entry.addExtension(Extension.certificateIssuer, false, nameOf(issuing));
        X509v2CRLBuilder crl = crlOf(office)
                .addExtension(
                        Extension.issuingDistributionPoint,
                        true,
                        new IssuingDistributionPoint(null, false, false, null, true, false))
                .addCRLEntry(replaced.x509().getSerialNumber(), Date.from(clock.instant()), entry.generate());
        AuthRegistry auth =
                registry(withCrls(root.crl(), signed(crl, office)).with("intermediates_path", Secret.of(office.pem())));

        assertThat(check(auth, kept)).isEqualTo(BILLING);
        assertThat(error(auth, replaced.credential())).contains("/revoked", "revocation after 2130");
    }

    @Test
    void aDeltaThatIsNoNewerThanTheCompleteCrlLiftsNoHold() throws Exception {
        Date now = Date.from(clock.instant());
        X509v2CRLBuilder hold = crlOf(issuing)
                .addCRLEntry(billing.x509().getSerialNumber(), now, CRLReason.certificateHold)
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.TWO));
        X509v2CRLBuilder lift = crlOf(issuing)
                .addCRLEntry(billing.x509().getSerialNumber(), now, CRLReason.removeFromCRL)
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.TWO))
                .addExtension(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.ONE));

        assertThat(check(withCrls(root.crl(), signed(hold, issuing), signed(lift, issuing)), billing))
                .isEqualTo("revoked");
    }

    @Test
    void aNamesakeThatIsNotTrustedRevokesNothing() throws Exception {
        TestAuthority namesake =
                TestAuthority.selfSigned(clock, "CN=Issuing CA").issueAuthority();
        String forged = signed(
                crlOf(namesake)
                        .addCRLEntry(
                                billing.x509().getSerialNumber(), Date.from(Instant.EPOCH), CRLReason.keyCompromise),
                namesake);

        assertThat(check(withCrls(root.crl(), issuing.crl(), forged), billing)).isEqualTo(BILLING);
    }

    @Test
    void noResponderIsAskedEvenInAHostThatHasTurnedOcspOn() throws Exception {
        AtomicInteger calls = new AtomicInteger();
        HttpServer server =
                HttpServer.create(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
        server.createContext("/", call -> {
            calls.incrementAndGet();
            call.sendResponseHeaders(404, -1);
            call.close();
        });
        server.start();
        resources.push(() -> server.stop(0));
        GeneralName url = new GeneralName(
                GeneralName.uniformResourceIdentifier,
                "http://127.0.0.1:" + server.getAddress().getPort() + "/");
        TestCertificate leaf = issuing.certificate(BILLING)
                .extension(
                        Extension.authorityInfoAccess.getId(),
                        false,
                        new AuthorityInformationAccess(AccessDescription.id_ad_ocsp, url).getEncoded())
                .issue();
        System.setProperty("ocsp.enable", "true");
        resources.push(() -> System.clearProperty("ocsp.enable"));

        assertThat(check(withCrls(root.crl()), leaf)).isEqualTo("revocation_unknown");
        assertThat(calls).hasValue(0);
    }
}
