package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is tried as a stranger's certificate, as a file of CAs, and as the fields of a certificate or CRL that the CA signs. */
class CertificatesFuzzTest {
    private static final byte[] REVOKING = Pki.crlFields(IntStream.of(2, 9));
    private static final AuthRegistry REGISTRY = Service.registry(Service.mtls()
                    .with("client_cert_validation_policy", "strict")
                    .with("allowed_peer_dns", List.of("CN=billing,O=Example", "spiffe://example.org"))
                    .with("crls_path", Secret.of(Pki.signed(Pki.crlFields(IntStream.of(9))))))
            .build();

    static Stream<byte[]> seeds() {
        return Stream.of(
                Pki.BILLING,
                Pki.BILLING_FIELDS,
                Pki.ROOT,
                Pki.fields(1, "CN=Root", Pki.KEY, true, List.of()),
                REVOKING,
                Pki.signed(REVOKING),
                Text.bytes(
                        "note\r\n" + Text.pem("CERTIFICATE", Pki.ROOT) + Text.pem("X509 CRL", Pki.signed(REVOKING))));
    }

    @MethodSource("seeds")
    @FuzzTest
    void onlyWhatTheCaSignedCountsAndNothingItSignsIsAnInternalError(byte[] input) {
        byte[] signed = Pki.signed(input);
        assertThat(Oracles.admits(REGISTRY, Service.presenting(input))).isEqualTo(Arrays.equals(input, Pki.BILLING));
        assertThat(Oracles.admits(REGISTRY, Service.presenting(Pki.STRANGER, input, signed)))
                .isFalse();
        if (Oracles.admits(REGISTRY, Service.presenting(signed))) {
            assertThat(new String(input, ISO_8859_1).replace("\0", "")).containsIgnoringCase("example");
        }

        for (byte[] file : List.of(input, signed)) {
            byte[] forged = Pki.BILLING.clone();
            forged[forged.length - 40] ^= 1;
            assertThat(admits(Service.mtls().with("ca_certs_path", Secret.of(file)), Pki.BILLING, forged))
                    .endsWith(false);
        }
        // The one CRL that the CA has signed, and that the fuzzer has seen, revokes this certificate.
        assertThat(admits(Service.mtls().with("crls_path", Secret.of(input)), Pki.BILLING))
                .endsWith(false);
        assertThat(admits(Service.mtls().with("crls_path", Secret.of(signed)), Pki.BILLING, Pki.STRANGER, input))
                .endsWith(false);
    }

    private static List<Boolean> admits(ProviderConfig provider, byte[]... leaves) {
        return Service.start(provider)
                .map(registry -> {
                    try (registry) {
                        return Stream.of(leaves)
                                .map(leaf -> Oracles.admits(registry, Service.presenting(leaf)))
                                .toList();
                    }
                })
                .orElse(List.of(false));
    }
}
