package dev.postern.mtls.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.testkit.TestAuthority;
import java.math.BigInteger;
import java.security.SignatureException;
import java.security.cert.X509CRL;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Date;
import org.bouncycastle.asn1.ASN1GeneralizedTime;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.cert.jcajce.JcaX509CRLConverter;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An excerpt hides nothing that would make a validator refuse. */
class CrlExcerptTest {
    private static final ASN1ObjectIdentifier UNKNOWN = new ASN1ObjectIdentifier("1.2.3.4");
    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

    private final TestAuthority ca = TestAuthority.create(InstantSource.fixed(NOW));
    private final X509Certificate kept = ca.certificate("CN=kept").issue().x509();
    private final X509Certificate lost = ca.certificate("CN=lost").issue().x509();
    private final X509Certificate odd = ca.certificate("CN=odd").issue().x509();
    private X509CRL crl;

    @BeforeEach
    void issue() throws Exception {
        Date now = Date.from(NOW);
        Extensions usual = new Extensions(new Extension[] {
            Extension.create(Extension.reasonCode, true, CRLReason.lookup(CRLReason.superseded)),
            Extension.create(Extension.invalidityDate, false, new ASN1GeneralizedTime(now))
        });
        crl = new JcaX509CRLConverter()
                .getCRL(new JcaX509v2CRLBuilder(ca.own().x509(), now)
                        .addExtension(UNKNOWN, true, DERNull.INSTANCE)
                        .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.ONE))
                        .addCRLEntry(lost.getSerialNumber(), now, usual)
                        .addCRLEntry(
                                odd.getSerialNumber(),
                                now,
                                new Extensions(Extension.create(UNKNOWN, true, DERNull.INSTANCE)))
                        .build(new JcaContentSignerBuilder("SHA256withECDSA")
                                .build(ca.own().keys().getPrivate())));
    }

    @Test
    void itIsTheCrlInAllButItsEntries() {
        X509CRL excerpt = new CrlExcerpt(crl, lost);

        assertThat(excerpt.hasUnsupportedCriticalExtension()).isTrue();
        assertThat(excerpt.getNonCriticalExtensionOIDs()).containsExactly(Extension.cRLNumber.getId());
        assertThat(excerpt.getVersion()).isEqualTo(2);
        assertThat(excerpt.getSigAlgName()).isEqualTo(crl.getSigAlgName());
        assertThat(excerpt.getSigAlgOID()).isEqualTo(crl.getSigAlgOID());
        assertThat(excerpt)
                .isEqualTo(new CrlExcerpt(crl, kept))
                .hasSameHashCodeAs(crl)
                .isNotEqualTo(lost);
    }

    @Test
    void anotherKeyDoesNotVerifyIt() {
        X509CRL excerpt = new CrlExcerpt(crl, lost);

        assertThatThrownBy(() -> excerpt.verify(kept.getPublicKey())).isInstanceOf(SignatureException.class);
        assertThatThrownBy(() -> excerpt.verify(kept.getPublicKey(), "SunEC")).isInstanceOf(SignatureException.class);
    }

    @Test
    void itListsItsOwnCertificateAlone() {
        assertThat(new CrlExcerpt(crl, lost).getRevokedCertificates())
                .extracting(X509CRLEntry::getSerialNumber)
                .containsExactly(lost.getSerialNumber());
        assertThat(new CrlExcerpt(crl, lost).isRevoked(lost)).isTrue();
        assertThat(new CrlExcerpt(crl, kept).getRevokedCertificates()).isEmpty();
        assertThat(new CrlExcerpt(crl, kept).isRevoked(kept)).isFalse();
    }

    @Test
    void anEntryUnderstandsOnlyTheStandardExtensions() {
        X509CRLEntry usual = new CrlExcerpt(crl, lost).getRevokedCertificate(lost);

        assertThat(usual.hasUnsupportedCriticalExtension()).isFalse();
        assertThat(usual.getCriticalExtensionOIDs()).containsExactly(Extension.reasonCode.getId());
        assertThat(usual.getNonCriticalExtensionOIDs()).containsExactly(Extension.invalidityDate.getId());
        assertThat(new CrlExcerpt(crl, odd).getRevokedCertificate(odd).hasUnsupportedCriticalExtension())
                .isTrue();
    }
}
