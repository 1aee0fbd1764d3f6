package dev.postern.httpsig.internal.message;

import static dev.postern.httpsig.internal.message.InvalidSignatureException.malformed;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Bytes;
import dev.postern.HttpCall;
import dev.postern.httpsig.internal.fields.FieldParser;
import dev.postern.httpsig.internal.fields.FieldWriter;
import dev.postern.httpsig.internal.fields.Member;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The values of a request's components (RFC 9421, sections 2.1 and 2.2). */
public final class RequestComponents {
    private static final int MAX_DICTIONARY_LENGTH = 16 << 10;

    private final HttpCall call;
    private final String target;
    private final int queryAt;
    // Parsed once, since a stranger can name hundreds of members before any signature is checked.
    private final Map<String, Map<String, Member>> dictionaries = new HashMap<>();
    private @Nullable Map<String, List<String>> queryParameters;

    /** The prefix is the part of the path that a proxy has removed. */
    public RequestComponents(HttpCall call, String prefix) {
        this.call = call;
        target = prefix + call.target();
        queryAt = target.indexOf('?');
    }

    public boolean hasQuery() {
        return queryAt >= 0 && queryAt < target.length() - 1;
    }

    public String valueOf(Component component) throws InvalidSignatureException {
        String value = component.isDerived() ? derived(component) : field(component);
        // A line break would let one component pass for two.
        for (int i = 0; i < value.length(); i++) {
            char c = value.charAt(i);
            if (c > '~' || (c < ' ' && c != '\t')) {
                throw malformed("The value of " + component + " is not printable ASCII");
            }
        }
        return value;
    }

    private String derived(Component component) throws InvalidSignatureException {
        return switch (component.name()) {
            case "@method" -> call.method();
            case "@target-uri" -> scheme() + "://" + authority() + target;
            case "@authority" -> authority();
            case "@scheme" -> scheme();
            case "@request-target" -> target;
            case "@path" -> queryAt < 0 ? target : target.substring(0, queryAt);
            case "@query" -> query();
            default -> queryParameter(component);
        };
    }

    private String scheme() throws InvalidSignatureException {
        if (call.url().getScheme() == null || call.url().getRawAuthority() == null) {
            throw malformed("The request's URL has no scheme or no host");
        }
        return call.url().getScheme().toLowerCase(Locale.ROOT);
    }

    private String authority() throws InvalidSignatureException {
        String defaultPort = scheme().equals("https") ? ":443" : ":80";
        String authority = call.url().getRawAuthority().toLowerCase(Locale.ROOT);
        return authority.substring(
                authority.lastIndexOf('@') + 1,
                authority.length() - (authority.endsWith(defaultPort) ? defaultPort.length() : 0));
    }

    private String query() {
        return queryAt < 0 ? "?" : target.substring(queryAt);
    }

    private String queryParameter(Component component) throws InvalidSignatureException {
        if (queryParameters == null) {
            queryParameters = new HashMap<>();
            for (String pair : query().substring(1).split("&", -1)) {
                String[] parts = pair.split("=", 2);
                if (!pair.isEmpty()) {
                    queryParameters
                            .computeIfAbsent(reencoded(parts[0]), unused -> new ArrayList<>())
                            .add(parts.length > 1 ? reencoded(parts[1]) : "");
                }
            }
        }
        List<String> values =
                queryParameters.getOrDefault(component.parameters().get("name"), List.of());
        if (values.size() != 1) {
            throw malformed("It covers " + component + ", which must be in the query exactly once");
        }
        return values.get(0);
    }

    /** Byte by byte, since decoding would give different malformed UTF-8 the same value. */
    private static String reencoded(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        StringBuilder out = new StringBuilder();
        int at = 0;
        while (at < bytes.length) {
            int c = bytes[at++] & 0xff;
            if (c == '+') {
                c = ' ';
            } else if (c == '%'
                    && at + 1 < bytes.length
                    && HexFormat.isHexDigit(bytes[at])
                    && HexFormat.isHexDigit(bytes[at + 1])) {
                c = HexFormat.fromHexDigit(bytes[at]) << 4 | HexFormat.fromHexDigit(bytes[at + 1]);
                at += 2;
            }
            if ((c < 0x80 && Character.isLetterOrDigit(c)) || "*-._".indexOf(c) >= 0) {
                out.append((char) c);
            } else {
                out.append('%').append(HexFormat.of().withUpperCase().toHexDigits((byte) c));
            }
        }
        return out.toString();
    }

    private String field(Component component) throws InvalidSignatureException {
        List<String> lines = call.headers(component.name());
        if (lines.isEmpty()) {
            throw malformed("It covers " + component + ", but the request has no such header");
        }
        if (component.parameters().containsKey("bs")) {
            return byteSequences(component, lines);
        }
        if (component.parameters().get("key") instanceof String key) {
            Member member = dictionary(component.name()).get(key);
            if (member == null) {
                throw malformed("It covers " + component + ", but the header has no such member");
            }
            return FieldWriter.member(member);
        }
        String value = joined(lines);
        return component.parameters().containsKey("sf") ? strictlySerialized(component, value) : value;
    }

    /** Servers read a header's bytes as ISO 8859-1. */
    private static String byteSequences(Component component, List<String> lines) throws InvalidSignatureException {
        if (!lines.stream().allMatch(ISO_8859_1.newEncoder()::canEncode)) {
            throw malformed("The bytes of " + component + " are not known");
        }
        return FieldWriter.list(lines.stream()
                .map(line -> Member.of(Bytes.of(line.trim().getBytes(ISO_8859_1))))
                .toList());
    }

    /** The field's type is not known, so it is read as a list if it can be. An item is written as a list of one is. */
    private String strictlySerialized(Component component, String value) throws InvalidSignatureException {
        Optional<String> list = asList(value);
        if (list.isPresent()) {
            return list.get();
        }
        String dictionary = FieldWriter.dictionary(dictionary(component.name()));
        // Or the signed list "a" could be altered to "a=evil, a", which as a dictionary is written "a".
        if (asList(dictionary).isPresent()) {
            throw malformed("It covers " + component + ", which could be a list or a dictionary");
        }
        return dictionary;
    }

    private static Optional<String> asList(String value) {
        try {
            return Optional.of(FieldWriter.list(FieldParser.list(value)));
        } catch (ParseException notAList) {
            return Optional.empty();
        }
    }

    /** A header that is a dictionary. It is empty if the request lacks it. */
    public Map<String, Member> dictionary(String header) throws InvalidSignatureException {
        Map<String, Member> members = dictionaries.get(header);
        if (members == null) {
            members = parseDictionary(header);
            dictionaries.put(header, members);
        }
        return members;
    }

    private Map<String, Member> parseDictionary(String header) throws InvalidSignatureException {
        String value = joined(call.headers(header));
        if (value.length() > MAX_DICTIONARY_LENGTH) {
            throw malformed("The header " + header + " is longer than " + MAX_DICTIONARY_LENGTH + " characters");
        }
        try {
            return FieldParser.dictionary(value);
        } catch (ParseException e) {
            throw malformed("The header " + header + " is not a structured dictionary: " + e.getMessage());
        }
    }

    private static String joined(List<String> lines) {
        return lines.size() == 1
                ? lines.get(0).trim()
                : lines.stream().map(String::trim).collect(Collectors.joining(", "));
    }
}
