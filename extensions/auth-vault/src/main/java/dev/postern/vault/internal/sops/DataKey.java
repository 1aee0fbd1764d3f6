package dev.postern.vault.internal.sops;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Secret;
import dev.postern.vault.internal.document.Scalar;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** The key that encrypts one file's leaves, each as {@code ENC[AES256_GCM,data:...,iv:...,tag:...,type:...]}. */
record DataKey(Secret bytes) {
    static final int BYTES = 32;
    private static final int NONCE_BYTES = 32;
    private static final int TAG_BYTES = 16;
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final Pattern ENVELOPE = Pattern.compile(
            "ENC\\[AES256_GCM,data:([\\w+/=]*+),iv:([\\w+/=]++),tag:([\\w+/=]{24}),type:(str|int|float|bool|time|bytes|comment)]");

    static DataKey generate() {
        return new DataKey(Secret.of(random(BYTES)));
    }

    static boolean isEnvelope(String text) {
        return ENVELOPE.matcher(text).matches();
    }

    Scalar encrypt(Scalar leaf, String context) {
        byte[] nonce = random(NONCE_BYTES);
        byte[] sealed;
        try {
            sealed = cipher(Cipher.ENCRYPT_MODE, nonce, context)
                    .doFinal(leaf.value().revealBytes());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every Java platform must have AES-GCM", e);
        }
        int tagAt = sealed.length - TAG_BYTES;
        Base64.Encoder base64 = Base64.getEncoder();
        return Scalar.of("ENC[AES256_GCM,data:%s,iv:%s,tag:%s,type:%s]"
                .formatted(
                        base64.encodeToString(Arrays.copyOf(sealed, tagAt)),
                        base64.encodeToString(nonce),
                        base64.encodeToString(Arrays.copyOfRange(sealed, tagAt, sealed.length)),
                        leaf.type().name().toLowerCase(Locale.ROOT)));
    }

    /** The leaf, unless the envelope is malformed, altered, or from another place or key. */
    Optional<Scalar> decrypt(String envelope, String context) {
        Matcher parts = ENVELOPE.matcher(envelope);
        if (!parts.matches()) {
            return Optional.empty();
        }
        try {
            Base64.Decoder base64 = Base64.getDecoder();
            ByteArrayOutputStream sealed = new ByteArrayOutputStream();
            sealed.writeBytes(base64.decode(parts.group(1)));
            sealed.writeBytes(base64.decode(parts.group(3)));
            byte[] plain = cipher(Cipher.DECRYPT_MODE, base64.decode(parts.group(2)), context)
                    .doFinal(sealed.toByteArray());
            return typed(
                    new Scalar(Scalar.Type.valueOf(parts.group(4).toUpperCase(Locale.ROOT)), Secret.of(plain), ""));
        } catch (GeneralSecurityException | IllegalArgumentException altered) {
            return Optional.empty();
        }
    }

    // SOPS does not authenticate the type, so the value must at least fit it.
    private static Optional<Scalar> typed(Scalar leaf) {
        Optional<Scalar> value = Optional.of(leaf);
        return switch (leaf.type()) {
            case INT -> value.filter(number -> number.text().matches("-?\\d+"));
            case FLOAT -> value.filter(number -> number.text().matches("-?\\d+(\\.\\d+)?|[-+]Inf|NaN"));
            case BOOL ->
                value.map(Scalar::text)
                        .filter(text -> text.matches("(?i)true|false"))
                        .map(text -> Scalar.of(Boolean.parseBoolean(text)));
            default -> value;
        };
    }

    private Cipher cipher(int mode, byte[] nonce, String context) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(
                mode,
                new SecretKeySpec(bytes.revealBytes(), "AES"),
                new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce));
        cipher.updateAAD(context.getBytes(UTF_8));
        return cipher;
    }

    private static byte[] random(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return bytes;
    }
}
