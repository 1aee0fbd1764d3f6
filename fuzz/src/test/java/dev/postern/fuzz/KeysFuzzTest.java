package dev.postern.fuzz;

import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.json;
import static dev.postern.fuzz.Text.pem;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.Secret;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.EcdsaSignatures;
import dev.postern.crypto.OpenSsh;
import dev.postern.crypto.PublicKeys;
import dev.postern.crypto.SigningKey;
import dev.postern.crypto.VerificationKey;
import dev.postern.quorum.Member;
import dev.postern.quorum.QuorumException;
import dev.postern.quorum.Signer;
import java.security.InvalidKeyException;
import java.security.PublicKey;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is tried as the text of every kind of key, and as the bytes inside its armor. */
class KeysFuzzTest {
    private static final List<String> LABELS = List.of(
            "PUBLIC KEY",
            "RSA PUBLIC KEY",
            "CERTIFICATE",
            "PRIVATE KEY",
            "EC PRIVATE KEY",
            "OPENSSH PRIVATE KEY",
            "SSH SIGNATURE");
    private static final String FORGED = Key.named("forger").jws(bytes(json("{'alg':'EdDSA'}")), bytes(Service.CLAIMS));

    @FunctionalInterface
    private interface Reading {
        void run() throws InvalidKeyException;
    }

    /** Those that OpenSSL and OpenSSH wrote are files beside the findings. */
    static Stream<byte[]> seeds() {
        Key key = Service.MEMBER;
        return Stream.concat(
                Stream.of(key.open().getEncoded(), Pki.ROOT),
                Text.seeds(
                        key.pem().reveal(),
                        key.sshLine() + " comment",
                        "# note\r\n" + pem("PUBLIC KEY", key.open().getEncoded()),
                        json("{'keys':[%s]}")
                                .formatted(
                                        key.jwk()
                                                .replace(
                                                        "}",
                                                        json(
                                                                ",'kid':'k','use':'sig','key_ops':['verify'],'alg':'EdDSA','issuer':'i'}"))),
                        json("{'k':'%s'}")
                                .formatted(pem("CERTIFICATE", Pki.ROOT).replace("\n", "\\n"))));
    }

    @MethodSource("seeds")
    @FuzzTest
    void aKeyIsRefusedInTheDocumentedWayOrWorksAndVerifiesNoForgery(byte[] input) {
        read(new String(input, UTF_8));
        LABELS.forEach(label -> read(pem(label, input)));
        refusedOrRead(() -> check(OpenSsh.decode(input)));
        EcdsaSignatures.fromDer(input)
                .ifPresent(plain -> assertThat(EcdsaSignatures.toDer(plain)).isEqualTo(input));
        if (input.length > 0 && (input[0] == '{' || input[0] == '#')) {
            Service.start(Service.jwt().with("jwks_uri", Secret.of(input))).ifPresent(registry -> {
                try (registry) {
                    assertThat(Oracles.admits(registry, Service.bearing(FORGED)))
                            .isFalse();
                }
            });
        }
    }

    private static void read(String text) {
        refusedOrRead(() -> check(PublicKeys.fromPem(text).get(0)));
        refusedOrRead(() -> check(OpenSsh.parse(text)));
        refusedOrRead(() -> {
            SigningKey key = SigningKey.fromPem(Secret.of(text));
            assertThat(VerificationKey.of(key.publicKey())
                            .verifies(key.algorithm(), new byte[1], key.sign(new byte[1])))
                    .isTrue();
        });
        refusedOrRead(() -> {
            Member member = new Member("m", text, false);
            assertThat(new Member("m", member.publicKey(), false)).isEqualTo(member);
        });
        refusedOrRead(() -> {
            Signer.ofSshSignature(text).sign(bytes("what nobody signed"));
            throw new AssertionError("An SSH signature passed for another message");
        });
    }

    private static void check(PublicKey key) throws InvalidKeyException {
        VerificationKey ready = VerificationKey.of(key);
        for (Algorithm algorithm : Algorithm.values()) {
            assertThat(ready.verifies(algorithm, new byte[1], new byte[64])).isFalse();
        }
    }

    private static void refusedOrRead(Reading reading) {
        try {
            reading.run();
        } catch (InvalidKeyException | QuorumException refused) {
            assertThat(refused.getMessage()).doesNotContainPattern("[A-Za-z0-9+/]{43}");
        }
    }
}
