package dev.postern.registry.internal.config;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Names what an editor or a paste may have put in a file that cannot be parsed, since the parser's message cannot be shown. */
final class Slips {
    private static final List<Slip> KNOWN = List.of(
            new Slip(Set.of("YAML", "TOML", "JSON"), "^```", "a Markdown fence"),
            new Slip(Set.of("YAML"), "^ *+\t", "a tab in its indentation"),
            new Slip(Set.of("JSON"), "^[ \t]*+(//|/\\*|#)", "a comment, which JSON does not allow"),
            new Slip(Set.of("JSON"), ",\\s*+[]}]", "a comma after the last item"),
            new Slip(Set.of("TOML"), "\r(?!\n)", "a line end that is neither LF nor CRLF"),
            new Slip(Set.of("YAML", "TOML", "JSON"), "\u00a0", "a no-break space"),
            new Slip(Set.of("TOML", "JSON"), "[\u201c\u201d]", "curly quotes"));

    private record Slip(Set<String> formats, String pattern, String name) {}

    private Slips() {}

    /** The end of a message, or empty text. */
    static String in(String text, String format) {
        for (Slip slip : KNOWN) {
            Matcher found = Pattern.compile(slip.pattern(), Pattern.MULTILINE).matcher(text);
            if (slip.formats().contains(format.toUpperCase(Locale.ROOT)) && found.find()) {
                return "; line " + text.substring(0, found.start() + 1).lines().count() + " has " + slip.name();
            }
        }
        return "";
    }
}
