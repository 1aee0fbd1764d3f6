package dev.postern.cli;

import dev.postern.Bytes;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.SigningKey;
import dev.postern.registry.RecordCodecs;
import dev.postern.spi.Sealer;
import dev.postern.store.RecordFields;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/**
 * Rotates an issuer's signing key in its stored record. A {@code TokenIssuer} cannot do that for an issuer of another
 * configuration, of which the store has only a hash.
 */
final class SigningKeys {
    static final String COLLECTION = "postern.signing";

    private static final int FORMAT = 1;
    private static final int RAW_KEY_BYTES = 32;
    private static final Base64.Encoder BASE64URL = Base64.getUrlEncoder().withoutPadding();

    private SigningKeys() {}

    /** Returns the new key's id. The earlier keys verify until the given time at the latest. */
    static String rotate(Store store, Sealer sealer, StoredRecord stored, Instant until) {
        SigningKey key = SigningKey.generate(Algorithm.ED25519);
        byte[] encoded = key.publicKey().getEncoded();
        String x =
                BASE64URL.encodeToString(Arrays.copyOfRange(encoded, encoded.length - RAW_KEY_BYTES, encoded.length));
        List<Map<String, Object>> keys = new ArrayList<>(List.of(published(x, Instant.MAX)));
        keys.addAll(RecordCodecs.json()
                .read(
                        stored.value(),
                        FORMAT,
                        "the record " + stored.key() + " of " + COLLECTION,
                        json -> json.objects("keys").stream()
                                .map(old -> published(
                                        old.string("x"),
                                        old.instant("until").isBefore(until) ? old.instant("until") : until))
                                .toList()));
        String id = thumbprintOf(x);
        RecordFields fields =
                new RecordFields().put("keys", keys).put("sealed", sealer.seal(key.toPem(), COLLECTION + " " + id));
        Write write = Write.put(COLLECTION, stored.key(), RecordCodecs.json().write(FORMAT, fields));
        if (store.commit(List.of(write.ifVersion(stored.version()))).isEmpty()) {
            throw new CommandException("a node has just changed a signing key; stop every node, and run this again");
        }
        return id;
    }

    private static Map<String, Object> published(String x, Instant until) {
        return new RecordFields().put("until", until).put("x", x).asMap();
    }

    /** RFC 7638. */
    private static String thumbprintOf(String x) {
        String jwk = "{\"crv\":\"Ed25519\",\"kty\":\"OKP\",\"x\":\"" + x + "\"}";
        return BASE64URL.encodeToString(
                Bytes.sha256(jwk.getBytes(StandardCharsets.UTF_8)).toArray());
    }
}
