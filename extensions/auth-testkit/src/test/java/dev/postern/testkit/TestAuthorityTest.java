package dev.postern.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.security.KeyFactory;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.InstantSource;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;

class TestAuthorityTest {
    private final TestAuthority root = TestAuthority.create(InstantSource.system());
    private final TestAuthority issuing = root.intermediate("CN=Issuing CA");
    private final TestCertificate client = issuing.certificate("CN=billing").issue();

    @Test
    void itsContextsShakeHandsAndTheServerSeesTheClientsChain() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (SSLServerSocket server = (SSLServerSocket) root.localhost()
                        .sslContext(root)
                        .getServerSocketFactory()
                        .createServerSocket(0, 1, loopback);
                SSLSocket socket = (SSLSocket)
                        client.sslContext(root).getSocketFactory().createSocket(loopback, server.getLocalPort())) {
            server.setNeedClientAuth(true);
            try (SSLSocket accepted = (SSLSocket) server.accept()) {
                accepted.setSoTimeout(30_000);
                socket.setSoTimeout(30_000);
                CompletableFuture<Boolean> connected =
                        CompletableFuture.supplyAsync(() -> socket.getSession().isValid());

                assertThat(accepted.getSession().getPeerCertificates())
                        .containsExactly(client.x509(), issuing.own().x509());
                assertThat(connected.get(30, TimeUnit.SECONDS)).isTrue();
                socket.shutdownOutput();
            }
        }
    }

    @Test
    void theJdkReadsItsPem() throws Exception {
        CertificateFactory jdk = CertificateFactory.getInstance("X.509");
        issuing.revoke(client);
        X509CRL crl =
                (X509CRL) jdk.generateCRL(new ByteArrayInputStream(issuing.crl().getBytes(UTF_8)));
        crl.verify(issuing.own().keys().getPublic());
        byte[] key = Base64.getMimeDecoder().decode(client.privateKeyPem().replaceAll("-----.*-----", ""));

        assertThat(crl.isRevoked(client.x509())).isTrue();
        assertThat(List.<Certificate>copyOf(jdk.generateCertificates(
                        new ByteArrayInputStream(client.pem().getBytes(UTF_8)))))
                .isEqualTo(client.chain());
        assertThat(KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(key)))
                .isEqualTo(client.keys().getPrivate());
    }
}
