package dev.postern.spi;

import dev.postern.ConfigException;
import dev.postern.Rate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** One value of the configuration. Each {@code as} method throws a {@link ConfigException} if it has another form. */
public interface Setting {
    /** Text that is not empty, exactly as written. A number or a boolean reads as its text. */
    String asString();

    /** {@code true} or {@code false}, in any case. */
    boolean asBoolean();

    /** A whole number within the bounds, both included. */
    int asInt(int min, int max);

    /** A duration that is not negative: {@code 250ms}, {@code 30s}, {@code 1h30m}, {@code 30d}, or ISO 8601. */
    Duration asDuration();

    /** An RFC 3339 instant, or a date, which means its midnight in UTC. */
    Instant asInstant();

    /** A rate, such as {@code 60/m}. */
    default Rate asRate() {
        try {
            return Rate.parse(asString());
        } catch (IllegalArgumentException e) {
            throw error("must be a rate of at least 1, such as 60/m, 10/15m or 5000/h");
        }
    }

    /** One of the constants, in any case. */
    <E extends Enum<E>> E asEnum(Class<E> type);

    /** A path, {@code file:}, {@code https:}, {@code env:NAME}, or a scheme that a {@link SecretSource} adds. */
    Location asLocation();

    /** The items of a list, which may be empty. A single value reads as a list of one. */
    List<Setting> asList();

    /** {@link #asList}, with each item as text. */
    default List<String> asStrings() {
        return asList().stream().map(Setting::asString).toList();
    }

    /** A nested block. */
    Settings asBlock();

    /** Whether this is a nested block, for a setting that has a short form and a long one. */
    boolean isBlock();

    /**
     * An exception to throw, which names this setting and its file.
     *
     * @param problem the rest of the sentence, such as {@code must list at least one audience}
     */
    ConfigException error(String problem);
}
