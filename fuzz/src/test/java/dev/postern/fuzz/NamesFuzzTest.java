package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.registry.AuthRegistry;
import java.text.Normalizer;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is tried as a listed peer, as a transport's {@code peer_dn}, and as a user name. */
class NamesFuzzTest {
    private static final AuthRegistry REGISTRY =
            Service.registry(Service.mtls(), Service.passwords()).build();

    static Stream<byte[]> seeds() {
        return Text.seeds(
                "CN=billing,O=Example",
                "cn = \"Billing\"; 2.5.4.10=#0c074578616d706c65",
                "CN=\\62illing+UID=a,DC=b",
                "/O=Example/CN=\\x62illing+E=a\\/b",
                "DNS:billing.example.org",
                "email:billing@example.org",
                "IP Address:10.1.2.3",
                "::ffff:10.1.2.3",
                "URI:urn:a:b",
                "spiffe://example.org/billing",
                "spiffe://example.org",
                "alice",
                "\uff21LICE");
    }

    @MethodSource("seeds")
    @FuzzTest
    void noNameStandsForTwoCallers(byte[] input) {
        String name = new String(input, UTF_8);
        Service.start(Service.mtls().with("allowed_peer_dns", name)).ifPresent(listing -> {
            try (listing) {
                assertThat(Oracles.admits(listing, Service.presenting(Pki.BILLING))
                                && Oracles.admits(listing, Service.presenting(Pki.STRANGER)))
                        .isFalse();
            }
        });
        assertThat(isSubjectOf(Pki.BILLING, name) && isSubjectOf(Pki.STRANGER, name))
                .isFalse();
        if (Oracles.admits(REGISTRY, Service.loggingIn(name + ":" + Service.PASSWORD))) {
            assertThat(Normalizer.normalize(name, Normalizer.Form.NFKC)).isEqualToIgnoringCase("alice");
        }
    }

    private static boolean isSubjectOf(byte[] certificate, String name) {
        return Oracles.admits(
                REGISTRY, Service.presenting(new Credential.Mtls(List.of(Bytes.of(certificate)), Optional.of(name))));
    }
}
