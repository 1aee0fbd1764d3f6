package dev.postern.fuzz;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.bouncycastle.asn1.ASN1Encoding;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1Object;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1UTCTime;
import org.bouncycastle.asn1.BERTags;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V2TBSCertListGenerator;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;

/** A CA that signs any bytes at all as a certificate or a CRL. */
final class Pki {
    private static final AlgorithmIdentifier ED25519 = new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.112"));
    private static final X500Name ISSUER = new X500Name("CN=Root");
    private static final Time FROM = new Time(new ASN1UTCTime("200101000000Z"));
    private static final Time UNTIL = new Time(new ASN1UTCTime("490101000000Z"));

    static final Key KEY = Key.named("root");
    static final byte[] ROOT = signed(fields(1, "CN=Root", KEY, true, List.of()));
    static final byte[] BILLING_FIELDS = leaf(
            2,
            "O=Example,CN=billing",
            List.of(
                    new GeneralName(GeneralName.dNSName, "billing.example.org"),
                    new GeneralName(GeneralName.rfc822Name, "billing@example.org"),
                    new GeneralName(GeneralName.iPAddress, "10.1.2.3"),
                    new GeneralName(GeneralName.uniformResourceIdentifier, "spiffe://example.org/billing")));
    static final byte[] BILLING = signed(BILLING_FIELDS);
    static final byte[] STRANGER = signed(leaf(
            3,
            "O=Other,CN=stranger",
            List.of(new GeneralName(GeneralName.uniformResourceIdentifier, "spiffe://other.org/stranger"))));

    private Pki() {}

    static byte[] leaf(int serial, String subject, List<GeneralName> names) {
        return fields(serial, subject, Key.named("leaf"), false, names);
    }

    static byte[] fields(int serial, String subject, Key key, boolean isCa, List<GeneralName> names) {
        V3TBSCertificateGenerator fields = new V3TBSCertificateGenerator();
        fields.setSerialNumber(new ASN1Integer(serial));
        fields.setSignature(ED25519);
        fields.setIssuer(ISSUER);
        fields.setStartDate(FROM);
        fields.setEndDate(UNTIL);
        fields.setSubject(new X500Name(subject));
        fields.setSubjectPublicKeyInfo(
                SubjectPublicKeyInfo.getInstance(key.open().getEncoded()));
        List<Extension> extensions = new ArrayList<>(List.of(
                extension(Extension.basicConstraints, new BasicConstraints(isCa)),
                extension(
                        Extension.keyUsage,
                        new KeyUsage(isCa ? KeyUsage.keyCertSign | KeyUsage.cRLSign : KeyUsage.digitalSignature)),
                extension(Extension.extendedKeyUsage, new ExtendedKeyUsage(KeyPurposeId.id_kp_clientAuth))));
        if (!names.isEmpty()) {
            extensions.add(
                    extension(Extension.subjectAlternativeName, new GeneralNames(names.toArray(GeneralName[]::new))));
        }
        fields.setExtensions(new Extensions(extensions.toArray(Extension[]::new)));
        return der(fields.generateTBSCertificate());
    }

    static byte[] crlFields(IntStream serials) {
        V2TBSCertListGenerator fields = new V2TBSCertListGenerator();
        fields.setSignature(ED25519);
        fields.setIssuer(ISSUER);
        fields.setThisUpdate(FROM);
        fields.setNextUpdate(UNTIL);
        serials.forEach(serial -> fields.addCRLEntry(new ASN1Integer(serial), FROM, CRLReason.keyCompromise));
        fields.setExtensions(new Extensions(extension(Extension.cRLNumber, new CRLNumber(BigInteger.ONE))));
        return der(fields.generateTBSCertList());
    }

    static byte[] signed(byte[] fields) {
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        content.writeBytes(fields);
        content.writeBytes(der(ED25519));
        content.writeBytes(der(new DERBitString(KEY.sign(fields))));
        return sequence(content.toByteArray());
    }

    /** A SEQUENCE around bytes that need not be ASN.1. */
    static byte[] sequence(byte[] content) {
        byte[] encoded = der(new DEROctetString(content));
        encoded[0] = BERTags.SEQUENCE | BERTags.CONSTRUCTED;
        return encoded;
    }

    private static Extension extension(ASN1ObjectIdentifier type, ASN1Object value) {
        return new Extension(type, false, der(value));
    }

    private static byte[] der(ASN1Object value) {
        try {
            return value.getEncoded(ASN1Encoding.DER);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
