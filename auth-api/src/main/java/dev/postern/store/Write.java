package dev.postern.store;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One operation of an atomic {@link Store#commit}: a put, a delete or a check, with an optional condition on the
 * record's version. It is immutable and thread-safe.
 *
 * <p>A collection's name is up to 64 lower-case letters, digits, dots, hyphens and underscores; names that begin with
 * {@code postern.} are reserved. A key is 1 to 512 characters, none of them a control character. The factory methods
 * throw an {@link IllegalArgumentException} for a malformed name or key.
 */
public final class Write {
    /** The {@link #expectedVersion} of a record that must not exist. */
    public static final long ABSENT = 0;

    private static final Pattern COLLECTION = Pattern.compile("[a-z0-9._-]{1,64}");
    private static final int MAX_KEY_LENGTH = 512;

    /** What becomes of the record. */
    public enum Effect {
        /** It gets a new value. */
        PUT,
        /** It is removed. */
        DELETE,
        /** It stays as it is. */
        NONE
    }

    private final String collection;
    private final String key;
    private final OptionalLong expectedVersion;
    private final Effect effect;
    private final @Nullable StoredValue value;

    private Write(
            String collection, String key, OptionalLong expectedVersion, Effect effect, @Nullable StoredValue value) {
        if (!COLLECTION.matcher(collection).matches()) {
            throw new IllegalArgumentException("A collection's name must match " + COLLECTION);
        }
        if (key.isEmpty() || key.length() > MAX_KEY_LENGTH || hasControlCharacter(key)) {
            throw new IllegalArgumentException(
                    "A key has 1 to " + MAX_KEY_LENGTH + " characters, none a control character");
        }
        this.collection = collection;
        this.key = key;
        this.expectedVersion = expectedVersion;
        this.effect = effect;
        this.value = value;
    }

    private static boolean hasControlCharacter(String key) {
        for (int i = 0; i < key.length(); i++) {
            if (Character.isISOControl(key.charAt(i))) {
                return true;
            }
        }
        return false;
    }

    /** Returns a write that stores the value, replacing any existing one. */
    public static Write put(String collection, String key, StoredValue value) {
        return new Write(collection, key, OptionalLong.empty(), Effect.PUT, requireNonNull(value, "value"));
    }

    /** Returns a write that stores the value, and fails the commit if an unexpired record has the key. */
    public static Write insert(String collection, String key, StoredValue value) {
        return new Write(collection, key, OptionalLong.of(ABSENT), Effect.PUT, requireNonNull(value, "value"));
    }

    /** Returns a write that deletes the record, if there is one. */
    public static Write delete(String collection, String key) {
        return new Write(collection, key, OptionalLong.empty(), Effect.DELETE, null);
    }

    /** Returns a write that changes nothing, and fails the commit unless the record has this version. */
    public static Write check(String collection, String key, long version) {
        return new Write(collection, key, OptionalLong.of(version), Effect.NONE, null);
    }

    /** Returns a copy that fails the commit unless the record has this version. */
    public Write ifVersion(long version) {
        return new Write(collection, key, OptionalLong.of(version), effect, value);
    }

    /** Returns the record's collection. */
    public String collection() {
        return collection;
    }

    /** Returns the record's key. */
    public String key() {
        return key;
    }

    /** Returns the version that the record must have, or {@link #ABSENT}; empty if there is no condition. */
    public OptionalLong expectedVersion() {
        return expectedVersion;
    }

    /** Returns what becomes of the record. */
    public Effect effect() {
        return effect;
    }

    /** Returns the new value, if the effect is {@link Effect#PUT}. */
    public Optional<StoredValue> value() {
        return Optional.ofNullable(value);
    }
}
