package dev.postern.mtls;

import dev.postern.testkit.TestAuthority;
import java.time.Duration;
import java.util.Base64;
import java.util.Date;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** CRLs that the test kit does not make. */
abstract class CrlFixture extends MtlsFixture {
    X509v2CRLBuilder crlOf(TestAuthority issuer) {
        return new JcaX509v2CRLBuilder(issuer.own().x509(), Date.from(clock.instant()))
                .setNextUpdate(Date.from(in(Duration.ofDays(1))));
    }

    static String signed(X509v2CRLBuilder crl, TestAuthority signer) throws Exception {
        byte[] der = crl.build(new JcaContentSignerBuilder("SHA256withECDSA")
                        .build(signer.own().keys().getPrivate()))
                .getEncoded();
        return "-----BEGIN X509 CRL-----\n" + Base64.getEncoder().encodeToString(der) + "\n-----END X509 CRL-----\n";
    }

    static GeneralNames nameOf(TestAuthority authority) {
        return new GeneralNames(new GeneralName(X500Name.getInstance(
                authority.own().x509().getSubjectX500Principal().getEncoded())));
    }
}
