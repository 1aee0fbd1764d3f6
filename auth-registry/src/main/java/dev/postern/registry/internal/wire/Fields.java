package dev.postern.registry.internal.wire;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** A JSON object of a request, each of whose fields must be known. A field that is null counts as absent. */
final class Fields {
    static final Object NULL = new Object();

    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z_]{1,16}");

    private final String path;
    private final Map<?, ?> members;

    Fields(String path, Map<?, ?> members) {
        this.path = path;
        this.members = members;
    }

    /** Refuses any other field. */
    Fields only(String... known) throws BadRequest {
        for (Object name : members.keySet()) {
            if (!List.of(known).contains(name)) {
                // What does not look like a name may be a secret in the wrong place.
                String shown = PLAIN_NAME.matcher(name.toString()).matches() ? "The field " + path + name : "A field";
                throw BadRequest.malformed(shown + " is not one of " + String.join(", ", known));
            }
        }
        return this;
    }

    List<String> names() {
        return members.keySet().stream().map(String::valueOf).toList();
    }

    Optional<Object> find(String name) {
        Object value = members.get(name);
        return NULL.equals(value) ? Optional.empty() : Optional.ofNullable(value);
    }

    String text(String name) throws BadRequest {
        return findText(name).orElseThrow(() -> error(name, "is required"));
    }

    Optional<String> findText(String name) throws BadRequest {
        Optional<Object> value = find(name);
        return value.isEmpty() ? Optional.empty() : Optional.of(asText(name, value.get()));
    }

    /** A list of strings; one string will do. */
    List<String> texts(String name) throws BadRequest {
        List<String> texts = new ArrayList<>();
        for (Object item : items(name)) {
            texts.add(asText(name, item));
        }
        return texts;
    }

    Optional<Fields> findObject(String name) throws BadRequest {
        Optional<Object> value = find(name);
        return value.isEmpty() ? Optional.empty() : Optional.of(asObject(name, value.get()));
    }

    /** A list of objects; one object will do. */
    List<Fields> objects(String name) throws BadRequest {
        List<Fields> objects = new ArrayList<>();
        for (Object item : items(name)) {
            objects.add(asObject(name, item));
        }
        return objects;
    }

    BadRequest error(String name, String problem) {
        return BadRequest.malformed("The field " + path + name + " " + problem);
    }

    private List<?> items(String name) {
        return find(name)
                .<List<?>>map(value -> value instanceof List<?> items ? items : List.of(value))
                .orElse(List.of());
    }

    private String asText(String name, Object value) throws BadRequest {
        // Half a surrogate pair would become "?" in UTF-8, so that two strings could share one signature or hash.
        if (!(value instanceof String text)
                || text.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
            throw error(name, "must be a string of whole characters");
        }
        return text;
    }

    private Fields asObject(String name, Object value) throws BadRequest {
        if (!(value instanceof Map<?, ?> object)) {
            throw error(name, "must be an object");
        }
        return new Fields(path + name + ".", object);
    }
}
