package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;

/** Spellings that seeds and targets share. */
final class Text {
    private static final JsonMapper JSON = new JsonMapper();

    private Text() {}

    static Stream<byte[]> seeds(String... texts) {
        return Stream.of(texts).map(Text::bytes);
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    /** JSON that was written with single quotes. */
    static String json(String text) {
        return text.replace('\'', '"');
    }

    /** What another reader than Postern's makes of the JSON. */
    static JsonNode tree(byte[] json) {
        try {
            return JSON.readTree(new String(json, UTF_8));
        } catch (IOException e) {
            throw new AssertionError("This is not JSON", e);
        }
    }

    /** The first line, and the rest. */
    static List<byte[]> halves(byte[] input) {
        String[] parts = new String(input, ISO_8859_1).split("\n", 2);
        return List.of(parts[0].getBytes(ISO_8859_1), parts.length > 1 ? parts[1].getBytes(ISO_8859_1) : new byte[0]);
    }

    static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    static String base64Url(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }

    static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n"
                + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der) + "\n-----END " + label + "-----\n";
    }
}
