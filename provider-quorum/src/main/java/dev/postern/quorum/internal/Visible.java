package dev.postern.quorum.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Bytes;
import java.util.stream.Collectors;

/** Text for someone who is about to sign: all of it, in printable ASCII, so that nothing hides or poses as something else. */
public final class Visible {
    private Visible() {}

    /** The text, with every other character as its code point in angle brackets. */
    public static String of(String text) {
        return text.codePoints()
                .mapToObj(c -> c >= ' ' && c <= '~' ? Character.toString(c) : "<U+%04X>".formatted(c))
                .collect(Collectors.joining());
    }

    /** The bytes as text if they are UTF-8, and otherwise in hexadecimal. */
    public static String of(Bytes bytes) {
        String text = new String(bytes.toArray(), UTF_8);
        return Bytes.of(text).equals(bytes) ? of(text) : "(not text) " + bytes.toHex();
    }
}
