package dev.postern.mtls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.x509.AuthorityKeyIdentifier;
import org.bouncycastle.asn1.x509.CRLDistPoint;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.DistributionPoint;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.IssuingDistributionPoint;
import org.bouncycastle.asn1.x509.SubjectKeyIdentifier;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which entry of a CRL is a certificate's, and which extensions of an entry are understood (RFC 5280, section 5.3). */
class CrlEntriesTest extends CrlFixture {
    private final TestAuthority office = root.intermediate("CN=CRL Office");
    private final TestCertificate kept = watchedByTheOffice();
    private final TestCertificate lost = watchedByTheOffice();
    private final BigInteger serial = lost.x509().getSerialNumber();

    private TestCertificate watchedByTheOffice() {
        try {
            byte[] points = new CRLDistPoint(
                            new DistributionPoint[] {new DistributionPoint(null, null, nameOf(office))})
                    .getEncoded();
            return issuing.certificate(BILLING)
                    .extension(Extension.cRLDistributionPoints.getId(), false, points)
                    .issue();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private X509v2CRLBuilder indirect() throws IOException {
        return crlOf(office)
                .addExtension(
                        Extension.issuingDistributionPoint,
                        true,
                        new IssuingDistributionPoint(null, false, false, null, true, false))
                .addExtension(
                        Extension.authorityKeyIdentifier,
                        false,
                        new AuthorityKeyIdentifier(SubjectKeyIdentifier.fromExtensions(new X509CertificateHolder(
                                                der(office.own()).toArray())
                                        .getExtensions())
                                .getKeyIdentifier()));
    }

    private static Extensions issuedBy(GeneralNames issuer, int reason) throws IOException {
        return new Extensions(new Extension[] {
            Extension.create(Extension.certificateIssuer, true, issuer),
            Extension.create(Extension.reasonCode, false, CRLReason.lookup(reason))
        });
    }

    private static Extensions issuedBy(TestAuthority issuer) throws IOException {
        return issuedBy(nameOf(issuer), CRLReason.superseded);
    }

    private static X509v2CRLBuilder list(X509v2CRLBuilder crl, BigInteger listed, Extensions extensions) {
        return crl.addCRLEntry(listed, Date.from(Instant.EPOCH), extensions);
    }

    private List<String> verdictsOnKeptAndLost(String... crls) {
        AuthRegistry auth = registry(
                withCrls(root.crl(), String.join("", crls)).with("intermediates_path", Secret.of(office.pem())));
        return List.of(check(auth, kept), check(auth, lost));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEntryThatNamesItsIssuerCriticallyRevokes(boolean issuerHasACrlToo) throws Exception {
        String crl = signed(list(indirect(), serial, issuedBy(issuing)), office);

        assertThat(verdictsOnKeptAndLost(crl, issuerHasACrlToo ? issuing.crl() : ""))
                .containsExactly(BILLING, "revoked");
    }

    @Test
    void anotherIssuersEntryWithTheSameSerialHidesNothingAndRevokesNothing() throws Exception {
        X509v2CRLBuilder crl = indirect();
        list(crl, kept.x509().getSerialNumber(), issuedBy(root));
        list(crl, serial, issuedBy(root));
        list(crl, serial.add(BigInteger.ONE.shiftLeft(100)), issuedBy(issuing));
        crl.addCRLEntry(serial, Date.from(Instant.EPOCH), CRLReason.superseded);

        assertThat(verdictsOnKeptAndLost(signed(crl, office))).containsExactly(BILLING, "revoked");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSecondOfTwoIssuersEntriesWithOneSerialCounts(boolean encodedAlike) throws Exception {
        X509v2CRLBuilder crl = indirect();
        for (TestAuthority issuer : List.of(root, issuing)) {
            if (encodedAlike) {
                list(crl, serial.add(BigInteger.ONE.shiftLeft(100)), issuedBy(issuer));
                crl.addCRLEntry(serial, Date.from(Instant.EPOCH), CRLReason.superseded);
            } else {
                list(crl, serial, issuedBy(issuer));
            }
        }

        assertThat(verdictsOnKeptAndLost(signed(crl, office))).containsExactly(BILLING, "revoked");
    }

    @Test
    void anIndirectDeltaLiftsAHold() throws Exception {
        X509v2CRLBuilder base = indirect().addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.ONE));
        list(base, kept.x509().getSerialNumber(), issuedBy(nameOf(issuing), CRLReason.certificateHold));
        list(base, serial, issuedBy(nameOf(issuing), CRLReason.certificateHold));
        X509v2CRLBuilder delta = indirect()
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.TWO))
                .addExtension(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.ONE));
        list(delta, kept.x509().getSerialNumber(), issuedBy(nameOf(issuing), CRLReason.removeFromCRL));

        assertThat(verdictsOnKeptAndLost(signed(base, office), signed(delta, office)))
                .containsExactly(BILLING, "revoked");
    }

    @Test
    void anIssuerThatIsNoDistinguishedNameSpoilsTheCrl() throws Exception {
        GeneralNames host = new GeneralNames(new GeneralName(GeneralName.dNSName, "ca.example.org"));

        assertThat(verdictsOnKeptAndLost(
                        signed(list(indirect(), serial, issuedBy(host, CRLReason.superseded)), office)))
                .containsOnly("revocation_unknown");
    }

    @Test
    void anUnknownCriticalExtensionOfOneEntrySpoilsTheCrlForEveryCertificate() throws Exception {
        Extensions unknown =
                new Extensions(Extension.create(new ASN1ObjectIdentifier("1.2.3.4"), true, DERNull.INSTANCE));

        assertThat(error(withCrls(root.crl(), signed(list(crlOf(issuing), serial, unknown), issuing)), billing))
                .contains("revocation_unknown", "an entry with a critical extension");
    }

    @Test
    void aCriticalReasonIsUnderstood() throws Exception {
        Extensions reason =
                new Extensions(Extension.create(Extension.reasonCode, true, CRLReason.lookup(CRLReason.superseded)));

        String crl = signed(list(crlOf(issuing), billing.x509().getSerialNumber(), reason), issuing);

        assertThat(check(withCrls(root.crl(), crl), billing)).isEqualTo("revoked");
        assertThat(check(withCrls(root.crl(), crl), issuing.certificate(BILLING)))
                .isEqualTo(BILLING);
    }
}
