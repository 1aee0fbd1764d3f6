package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Secret;
import dev.postern.crypto.OpenSsh;
import dev.postern.crypto.SigningKey;
import java.security.InvalidKeyException;
import java.security.PublicKey;
import java.util.Arrays;
import java.util.HexFormat;

/** An Ed25519 key that follows from a name. Its signatures are the same in every run, so a finding can be replayed. */
record Key(Secret pem, SigningKey signing, PublicKey open) {
    static Key named(String name) {
        Secret pem = Secret.of(Text.pem(
                "PRIVATE KEY",
                HexFormat.of()
                        .parseHex("302e020100300506032b657004220420"
                                + Secret.of(name).sha256().toHex())));
        try {
            SigningKey signing = SigningKey.fromPem(pem);
            return new Key(pem, signing, signing.publicKey());
        } catch (InvalidKeyException e) {
            throw new IllegalStateException(e);
        }
    }

    byte[] sign(byte[] message) {
        return signing.sign(message);
    }

    String sshLine() {
        return OpenSsh.format(open);
    }

    /** In the form that RFC 7638 hashes. */
    String jwk() {
        byte[] encoded = open.getEncoded();
        return Text.json("{'crv':'Ed25519','kty':'OKP','x':'%s'}")
                .formatted(Text.base64Url(Arrays.copyOfRange(encoded, encoded.length - 32, encoded.length)));
    }

    String jws(byte[] header, byte[] claims) {
        String input = Text.base64Url(header) + "." + Text.base64Url(claims);
        return input + "." + Text.base64Url(sign(input.getBytes(UTF_8)));
    }
}
