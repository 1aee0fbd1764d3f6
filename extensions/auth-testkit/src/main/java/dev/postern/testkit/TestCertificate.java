package dev.postern.testkit;

import dev.postern.Bytes;
import dev.postern.Credential;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;

/** A certificate of a {@link TestAuthority}, with its keys and its issuers. */
public final class TestCertificate {
    private final List<X509Certificate> chain;
    private final KeyPair keys;

    TestCertificate(List<X509Certificate> chain, KeyPair keys) {
        this.chain = List.copyOf(chain);
        this.keys = keys;
    }

    /** The certificate itself. */
    public X509Certificate x509() {
        return chain.get(0);
    }

    /** The certificate and then its issuers, as a peer sends them: without the root. */
    public List<X509Certificate> chain() {
        return chain;
    }

    /** The certified key and its private half. */
    public KeyPair keys() {
        return keys;
    }

    /** The chain as PEM. */
    public String pem() {
        return Pki.pem(chain);
    }

    /** The private key as PEM, in PKCS #8 and not encrypted. */
    public String privateKeyPem() {
        return Pki.unchecked(() -> Pki.pem(List.of(new JcaPKCS8Generator(keys.getPrivate(), null))));
    }

    /** What a transport makes of a handshake with the holder. */
    public Credential.Mtls credential() {
        return new Credential.Mtls(
                chain.stream()
                        .map(certificate -> Bytes.of(Pki.unchecked(certificate::getEncoded)))
                        .toList(),
                Optional.empty());
    }

    /** For a client or a server that presents this certificate, and trusts that authority alone. */
    public SSLContext sslContext(TestAuthority trusted) {
        return Pki.sslContext(this, trusted);
    }

    @Override
    public String toString() {
        return "TestCertificate[" + x509().getSubjectX500Principal().getName() + "]";
    }
}
