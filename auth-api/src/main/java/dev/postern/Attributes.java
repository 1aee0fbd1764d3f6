package dev.postern;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Copies attribute values deeply, so that a cached context cannot be changed through one of them. */
final class Attributes {
    private Attributes() {}

    static Object copyOf(@Nullable Object value) {
        if (value instanceof String
                || value instanceof Boolean
                || value instanceof Integer
                || value instanceof Long
                || value instanceof BigInteger
                || value instanceof BigDecimal
                || (value instanceof Double number && Double.isFinite(number))) {
            return value;
        }
        if (value instanceof Collection<?> items) {
            return items.stream().map(Attributes::copyOf).toList();
        }
        if (value instanceof Map<?, ?> members) {
            Map<String, Object> copy = new LinkedHashMap<>();
            members.forEach((name, member) -> copy.put(String.valueOf(name), copyOf(member)));
            return Collections.unmodifiableMap(copy);
        }
        throw new IllegalArgumentException("An attribute is text, a number, a boolean, or a list or map of those, not "
                + (value == null ? "null" : value.getClass().getName()));
    }
}
