package dev.postern.registry.internal.config;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.toml.TomlFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import dev.postern.ConfigException;
import dev.postern.spi.Content;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads YAML, TOML or JSON into a {@link Tree}. */
public final class ConfigFile {
    // Each value is named by its path, so a long one would be paid for again and again.
    private static final int LONGEST_PATH = 512;
    // SnakeYAML stops at the first, and takes time by the square of the second.
    private static final int LONGEST_YAML = 3 << 20;
    private static final int LONGEST_YAML_LINE = 1 << 16;

    private final String name;
    private final JsonParser parser;

    private ConfigFile(String name, JsonParser parser) {
        this.name = name;
        this.parser = parser;
    }

    /** Parses the content in the format that the name's extension says. */
    public static Map<String, Object> parse(String name, Content content) {
        JsonFactory format = formatOf(name);
        try {
            return parse(name, content.text(), format);
        } catch (IOException e) {
            throw new ConfigException(name + " cannot be read: " + e.getMessage());
        }
    }

    private static Map<String, Object> parse(String name, String text, JsonFactory format) throws IOException {
        if (format instanceof YAMLFactory
                && (text.length() > LONGEST_YAML || text.lines().anyMatch(line -> line.length() > LONGEST_YAML_LINE))) {
            throw new IOException("YAML may hold " + LONGEST_YAML + " characters, and " + LONGEST_YAML_LINE
                    + " in a line; JSON and TOML may hold more");
        }
        try (JsonParser parser = format.createParser(text)) {
            return new ConfigFile(name, parser).document();
        } catch (JsonProcessingException e) {
            // The parser's own message quotes the file, in which someone may have put a secret.
            if (String.valueOf(e.getOriginalMessage()).startsWith("Duplicate key")) {
                throw new ConfigException(name + " repeats a key" + near(e.getLocation()));
            }
            throw new ConfigException(
                    name + " is not valid " + format.getFormatName().toUpperCase(Locale.ROOT) + near(e.getLocation())
                            + Slips.in(text, format.getFormatName()));
        }
    }

    private static JsonFactory formatOf(String name) {
        return switch (name.substring(name.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)) {
            case "yaml", "yml" -> new YAMLFactory();
            case "toml" -> new TomlFactory();
            case "json" -> new JsonFactory();
            default ->
                throw new ConfigException(name + " must end in .yaml, .yml, .toml or .json, which says its format");
        };
    }

    private static String near(@Nullable JsonLocation location) {
        return location == null || location.getLineNr() < 1
                ? ""
                : " near line " + location.getLineNr() + ", column " + location.getColumnNr();
    }

    private Map<String, Object> document() throws IOException {
        if (parser.nextToken() != JsonToken.START_OBJECT) {
            throw new ConfigException(name + " must hold a block of keys and values");
        }
        Map<String, Object> root = members("", 0);
        if (parser.nextToken() != null && (parser.getTextLength() > 0 || parser.nextToken() != null)) {
            throw new ConfigException(name + " holds more than one document");
        }
        return root;
    }

    private Map<String, Object> members(String path, int depth) throws IOException {
        Map<String, Object> members = new LinkedHashMap<>();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String key = parser.currentName();
            String keyPath = path.isEmpty() ? key : path + "." + key;
            if (keyPath.length() > LONGEST_PATH) {
                throw error("A key", "has a path of more than " + LONGEST_PATH + " characters");
            }
            if (members.containsKey(key)) {
                throw error(keyPath, "is repeated");
            }
            parser.nextToken();
            members.put(key, node(keyPath, depth + 1));
        }
        return members;
    }

    private Object node(String path, int depth) throws IOException {
        if (depth > Tree.MAX_DEPTH) {
            throw error(path, "is nested too deeply");
        }
        // Jackson would hand over an alias's name, or a tagged value, as if it were the text that was meant.
        if (parser instanceof YAMLParser yaml && (yaml.isCurrentAlias() || hasCustomTag(yaml))) {
            throw error(path, "uses a YAML alias or tag; write the value out, in quotes if it begins with * or !");
        }
        return switch (parser.currentToken()) {
            case START_OBJECT -> members(path, depth);
            case START_ARRAY -> items(path, depth);
            case VALUE_NULL -> Tree.Blank.VALUE;
            default -> parser.getText().isEmpty() ? Tree.Blank.VALUE : parser.getText();
        };
    }

    private static boolean hasCustomTag(YAMLParser yaml) throws IOException {
        String tag = yaml.getTypeId();
        return tag != null && !tag.equals("tag:yaml.org,2002:str");
    }

    private List<Object> items(String path, int depth) throws IOException {
        List<Object> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            items.add(node(path + "[" + items.size() + "]", depth + 1));
        }
        return items;
    }

    private ConfigException error(String path, String problem) {
        return new ConfigException(path + " in " + name + near(parser.currentTokenLocation()) + " " + problem);
    }
}
