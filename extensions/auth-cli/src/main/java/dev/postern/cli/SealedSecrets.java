package dev.postern.cli;

import dev.postern.Page;
import dev.postern.registry.RecordCodecs;
import dev.postern.spi.AccountDirectory;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the sealed secrets in a store without any key, and without knowing who wrote them. It goes by the form of Tink's
 * ciphertexts, so the result serves as a report, and must not decide what is changed.
 */
final class SealedSecrets {
    static final String KEYSETS = "postern.keysets";

    // The byte 1, a key id of 4 bytes, a nonce of 12 and a tag of 16.
    private static final Pattern CIPHERTEXT = Pattern.compile("01[0-9a-f]{64,}");
    private static final Pattern HEX = Pattern.compile("[0-9a-f]+");
    private static final int MAX_FIELDS = 10_000;

    private SealedSecrets() {}

    /** Where a secret is. The field is empty if the secret is the record's whole data. */
    record Found(String collection, String key, String field) {}

    private record Binary(String key, String field, boolean looksSealed) {}

    /** Reads the records as they are needed. */
    static Stream<Found> in(Store store, String collection) {
        // Some authenticators' credential IDs all begin like a ciphertext, and no part of a passkey is sealed.
        if (collection.equals(KEYSETS)
                || collection.equals(AccountDirectory.FACTORS)
                || Store.isEphemeral(collection)) {
            return Stream.empty();
        }
        // One hash or identifier in 256 begins like a ciphertext, but hardly all that share a field.
        Set<String> plain = new HashSet<>();
        binaries(store, collection)
                .filter(value -> !value.looksSealed() && plain.size() < MAX_FIELDS)
                .forEach(value -> plain.add(value.field()));
        return binaries(store, collection)
                .filter(value -> value.looksSealed() && !plain.contains(value.field()))
                .map(value -> new Found(collection, value.key(), value.field()));
    }

    /** All the records of a collection, read as they are needed. */
    static Stream<StoredRecord> records(Store store, String collection) {
        return RecordPrinter.<StoredRecord>all((after, size) -> {
            List<StoredRecord> page = store.list(collection, "", after, size);
            return new Page<>(
                    page,
                    page.size() < size
                            ? Optional.empty()
                            : Optional.of(page.get(size - 1).key()));
        });
    }

    private static Stream<Binary> binaries(Store store, String collection) {
        return records(store, collection).flatMap(stored -> binaries(stored.key(), "", contentOf(stored)));
    }

    /** A record's JSON object, or else its bytes in hex, as a field of JSON would hold them. */
    private static Object contentOf(StoredRecord stored) {
        try {
            return RecordCodecs.json()
                    .fromJson(new String(stored.value().data().toArray(), StandardCharsets.UTF_8))
                    .asMap();
        } catch (IllegalArgumentException notJson) {
            return stored.value().data().toHex();
        }
    }

    private static Stream<Binary> binaries(String key, String field, @Nullable Object value) {
        if (value instanceof Map<?, ?> members) {
            String prefix = field.isEmpty() ? "" : field + ".";
            return members.entrySet().stream()
                    .flatMap(member -> binaries(key, prefix + member.getKey(), member.getValue()));
        }
        if (value instanceof Collection<?> items) {
            return items.stream().flatMap(item -> binaries(key, field, item));
        }
        return value instanceof String text && HEX.matcher(text).matches()
                ? Stream.of(new Binary(key, field, CIPHERTEXT.matcher(text).matches()))
                : Stream.empty();
    }
}
