package dev.postern.testkit;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.StringWriter;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.cert.X509Certificate;
import java.security.interfaces.EdECKey;
import java.util.List;
import java.util.concurrent.Callable;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** The calls into the JDK and Bouncy Castle that test authorities and their certificates share. */
final class Pki {
    // Unlike the JDK's, it holds a certificate that a test has made wrong on purpose.
    static final Provider PROVIDER = new BouncyCastleProvider();

    private static final char[] NO_PASSWORD = {};

    private Pki() {}

    static ContentSigner signer(PrivateKey key, @Nullable String algorithm) throws OperatorCreationException {
        String usual = key instanceof EdECKey edwards
                ? edwards.getParams().getName()
                : "SHA256with" + (key.getAlgorithm().equals("EC") ? "ECDSA" : key.getAlgorithm());
        return new JcaContentSignerBuilder(requireNonNullElse(algorithm, usual))
                .setProvider(PROVIDER)
                .build(key);
    }

    static String pem(List<?> items) {
        return unchecked(() -> {
            StringWriter text = new StringWriter();
            try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
                for (Object item : items) {
                    writer.writeObject(item);
                }
            }
            return text.toString();
        });
    }

    static SSLContext sslContext(@Nullable TestCertificate presented, TestAuthority trusted) {
        return unchecked(() -> {
            KeyStore own = emptyStore();
            if (presented != null) {
                own.setKeyEntry(
                        "own",
                        presented.keys().getPrivate(),
                        NO_PASSWORD,
                        presented.chain().toArray(X509Certificate[]::new));
            }
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(own, NO_PASSWORD);
            KeyStore anchors = emptyStore();
            anchors.setCertificateEntry("ca", trusted.own().x509());
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(anchors);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        });
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }

    static <T> T unchecked(Callable<T> work) {
        try {
            return work.call();
        } catch (Exception e) {
            throw new IllegalStateException("The test authority failed: " + e.getMessage(), e);
        }
    }
}
