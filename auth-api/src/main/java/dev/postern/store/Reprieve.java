package dev.postern.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Origin;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Lets one credential outlive a change to a record that it rests on, as the session in which a password is changed does. The
 * credential is known by its other stored origins, and is spared until the record changes again.
 */
public final class Reprieve {
    private static final String COLLECTION = "postern.reprieves";
    private static final int FORMAT = 1;

    private Reprieve() {}

    /**
     * The write that spares a credential, for the commit that changes the record. Check first that the credential holds.
     *
     * @return empty if the context does not rest on the record, or on nothing else by which to know it
     */
    public static Optional<Write> of(AuthContext spared, String collection, String key) {
        return markOf(spared, collection, key)
                .map(mark -> Write.put(COLLECTION, keyOf(collection, key), StoredValue.of(FORMAT, mark)));
    }

    /** Whether the context was spared by the commit that gave the record its present version. */
    public static boolean covers(AuthContext context, StoredRecord changed, Store store) {
        return markOf(context, changed.collection(), changed.key())
                .flatMap(mark -> store.get(COLLECTION, keyOf(changed.collection(), changed.key()))
                        .filter(reprieve -> reprieve.version() == changed.version()
                                && reprieve.value().equals(StoredValue.of(FORMAT, mark))))
                .isPresent();
    }

    private static Optional<Bytes> markOf(AuthContext context, String collection, String key) {
        Predicate<Origin> changes =
                origin -> origin.collection().equals(collection) && origin.key().equals(key);
        List<String> others = context.origins().stream()
                .filter(origin -> origin.provider().isEmpty() && !changes.test(origin))
                .map(origin -> keyOf(origin.collection(), origin.key()) + origin.version())
                .sorted()
                .toList();
        return others.isEmpty() || context.origins().stream().noneMatch(changes)
                ? Optional.empty()
                : Optional.of(Bytes.sha256(String.join(" ", others).getBytes(UTF_8)));
    }

    private static String keyOf(String collection, String key) {
        return Bytes.sha256((collection + " " + key).getBytes(UTF_8)).toHex();
    }
}
