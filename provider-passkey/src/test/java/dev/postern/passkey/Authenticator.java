package dev.postern.passkey;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.upokecenter.cbor.CBORObject;
import dev.postern.Bytes;
import dev.postern.spi.RandomTokens;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.RSAPublicKey;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One key of an authenticator, with the browser in front of it. A test changes its fields to make it misbehave. */
final class Authenticator {
    static final int PRESENT = 1;
    static final int VERIFIED = 4;
    static final int BACKUP_ELIGIBLE = 8;
    static final int BACKED_UP = 16;
    static final ObjectMapper JSON = new ObjectMapper();

    private static final int HAS_KEY = 64;

    final Map<String, Object> clientData = new HashMap<>(Map.of("origin", "https://app.example.com"));
    String rpId = "app.example.com";
    String format = "none";
    List<String> transports = List.of("usb");
    int flags = PRESENT | VERIFIED;
    int counter;
    int step;
    byte[] id = RandomTokens.bytes(16);
    String userHandle;
    KeyPair keys;

    private final String algorithm;

    Authenticator() {
        this("EC");
    }

    Authenticator(String algorithm) {
        this.algorithm = algorithm;
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
            generator.initialize(Map.of("EC", 256, "RSA", 2048, "Ed25519", 255).get(algorithm));
            keys = generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    static JsonNode parse(String json) {
        try {
            return JSON.readTree(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static String base64(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }

    String create(String options) {
        userHandle = parse(options).at("/publicKey/user/id").asText();
        byte[] length = ByteBuffer.allocate(2).putShort((short) id.length).array();
        byte[] attestation = CBORObject.NewMap()
                .Add("fmt", format)
                .Add("attStmt", CBORObject.NewMap())
                .Add("authData", join(data(flags | HAS_KEY), new byte[16], length, id, coseKey()))
                .EncodeToBytes();
        return credential(Map.of(
                "clientDataJSON", base64(clientData("webauthn.create", options)),
                "attestationObject", base64(attestation),
                "transports", transports));
    }

    String get(String options) {
        counter += step;
        byte[] client = clientData("webauthn.get", options);
        Map<String, Object> response = new HashMap<>(Map.of(
                "clientDataJSON", base64(client),
                "authenticatorData", base64(data(flags)),
                "signature", base64(sign(join(data(flags), Bytes.sha256(client).toArray())))));
        if (userHandle != null) {
            response.put("userHandle", userHandle);
        }
        return credential(response);
    }

    private byte[] sign(byte[] message) {
        try {
            Signature signature = Signature.getInstance(
                    Map.of("EC", "SHA256withECDSA", "RSA", "SHA256withRSA").getOrDefault(algorithm, algorithm));
            signature.initSign(keys.getPrivate());
            signature.update(message);
            return signature.sign();
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private byte[] coseKey() {
        byte[] der = keys.getPublic().getEncoded();
        byte[] last = Arrays.copyOfRange(der, der.length - 32, der.length);
        CBORObject key = CBORObject.NewMap();
        if (keys.getPublic() instanceof RSAPublicKey rsa) {
            key.Add(1, 3)
                    .Add(3, -257)
                    .Add(-1, rsa.getModulus().toByteArray())
                    .Add(-2, rsa.getPublicExponent().toByteArray());
        } else if (algorithm.equals("EC")) {
            key.Add(1, 2)
                    .Add(3, -7)
                    .Add(-1, 1)
                    .Add(-2, Arrays.copyOfRange(der, der.length - 64, der.length - 32))
                    .Add(-3, last);
        } else {
            key.Add(1, 1).Add(3, -8).Add(-1, 6).Add(-2, last);
        }
        return key.EncodeToBytes();
    }

    private byte[] data(int bits) {
        return ByteBuffer.allocate(37)
                .put(Bytes.sha256(rpId.getBytes(UTF_8)).toArray())
                .put((byte) bits)
                .putInt(counter)
                .array();
    }

    private byte[] clientData(String type, String options) {
        Map<String, Object> fields = new HashMap<>(Map.of(
                "type",
                type,
                "challenge",
                parse(options).at("/publicKey/challenge").asText()));
        fields.putAll(clientData);
        return JSON.valueToTree(fields).toString().getBytes(UTF_8);
    }

    private String credential(Map<String, Object> response) {
        return JSON.valueToTree(Map.of(
                        "id",
                        base64(id),
                        "type",
                        "public-key",
                        "clientExtensionResults",
                        Map.of(),
                        "response",
                        response))
                .toString();
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Arrays.stream(parts).forEach(all::writeBytes);
        return all.toByteArray();
    }
}
