package dev.postern.example.identity;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;

/** What the server answered. */
record Reply(int status, String body, Map<String, List<String>> headers) {
    private static final JsonMapper JSON = new JsonMapper();

    Reply ok() {
        assertThat(status).as(body).isBetween(200, 204);
        return this;
    }

    void isError(int expected, String code) {
        assertThat(status).as(body).isEqualTo(expected);
        assertThat(header("content-type")).startsWith("application/json");
        assertThat(at("").fieldNames()).toIterable().containsExactlyInAnyOrder("error", "code");
        assertThat(text("/code")).isEqualTo(code);
    }

    JsonNode at(String pointer) {
        try {
            return JSON.readTree(body).requiredAt(pointer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    String text(String pointer) {
        return at(pointer).asText();
    }

    /** One field of each item of a page. */
    List<String> each(String field) {
        return at("/items").valueStream().map(item -> item.path(field).asText()).toList();
    }

    String header(String name) {
        return String.join("\n", headers.getOrDefault(name, List.of()));
    }
}
