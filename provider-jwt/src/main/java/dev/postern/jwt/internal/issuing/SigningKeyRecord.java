package dev.postern.jwt.internal.issuing;

import dev.postern.Bytes;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.SigningKey;
import dev.postern.jwt.internal.dpop.ProofKey;
import dev.postern.jwt.internal.jose.Jws;
import dev.postern.spi.Sealer;
import dev.postern.store.RecordCodec;
import dev.postern.store.RecordFields;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import java.security.InvalidKeyException;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * An issuer's keys as they are stored.
 *
 * @param keys the one that signs, and then those that only verify
 * @param sealed the private half of the first. Those of the others are not kept.
 */
public record SigningKeyRecord(List<SigningKeyRecord.PublishedKey> keys, Bytes sealed) {
    public static final String COLLECTION = "postern.signing";

    private static final int FORMAT = 1;
    private static final int RAW_KEY_BYTES = 32;

    /** An Ed25519 public key, in base64url, and when it stops verifying. */
    public record PublishedKey(String x, Instant until) {
        PublishedKey retiredBy(Instant latest) {
            return new PublishedKey(x, Collections.min(List.of(until, latest)));
        }

        Map<String, Object> jwk() {
            return new TreeMap<>(
                    Map.of("kty", "OKP", "crv", "Ed25519", "x", x, "kid", id(), "alg", "EdDSA", "use", "sig"));
        }

        String id() {
            return ProofKey.thumbprintOf(Map.of("kty", "OKP", "crv", "Ed25519", "x", x))
                    .orElseThrow();
        }
    }

    /** A record with a new key, in which the earlier ones verify until a time at the latest. */
    public static SigningKeyRecord after(List<PublishedKey> earlier, Instant until, Sealer sealer) {
        SigningKey key = SigningKey.generate(Algorithm.ED25519);
        byte[] encoded = key.publicKey().getEncoded();
        PublishedKey publicKey = new PublishedKey(
                Jws.encode(Arrays.copyOfRange(encoded, encoded.length - RAW_KEY_BYTES, encoded.length)), Instant.MAX);
        Stream<PublishedKey> retiring = earlier.stream().map(old -> old.retiredBy(until));
        return new SigningKeyRecord(
                Stream.concat(Stream.of(publicKey), retiring).toList(), sealer.seal(key.toPem(), placeOf(publicKey)));
    }

    /** A record in which every key, even the one that signs, verifies until a time at the latest. */
    public SigningKeyRecord retiredBy(Instant until) {
        return new SigningKeyRecord(
                keys.stream().map(key -> key.retiredBy(until)).toList(), sealed);
    }

    private static String placeOf(PublishedKey publicKey) {
        return COLLECTION + " " + publicKey.id();
    }

    public String signerId() {
        return keys.get(0).id();
    }

    SigningKey open(Sealer sealer) {
        try {
            return SigningKey.fromPem(sealer.open(sealed, placeOf(keys.get(0))));
        } catch (InvalidKeyException e) {
            throw new StoreException("the signing key is damaged", e);
        }
    }

    List<PublishedKey> at(Instant now) {
        return keys.stream()
                .filter(publicKey -> now.isBefore(publicKey.until()))
                .toList();
    }

    public StoredValue write(RecordCodec codec) {
        List<?> published = keys.stream()
                .map(key -> new RecordFields()
                        .put("until", key.until())
                        .put("x", key.x())
                        .asMap())
                .toList();
        return codec.write(FORMAT, new RecordFields().put("keys", published).put("sealed", sealed));
    }

    public static SigningKeyRecord read(StoredRecord stored, RecordCodec codec) {
        return codec.read(
                stored.value(),
                FORMAT,
                "the record of the signing keys",
                json -> new SigningKeyRecord(
                        json.objects("keys").stream()
                                .map(key -> new PublishedKey(key.string("x"), key.instant("until")))
                                .toList(),
                        json.bytes("sealed")));
    }
}
