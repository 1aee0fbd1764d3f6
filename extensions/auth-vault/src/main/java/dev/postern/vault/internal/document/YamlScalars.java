package dev.postern.vault.internal.document;

import java.math.BigInteger;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What an unquoted YAML scalar means to SOPS, whose MAC covers the value and not the spelling, and how to spell one. */
final class YamlScalars {
    /** The null of a key with nothing after it, below which a person may go on to write a map. */
    static final Scalar OMITTED = Scalar.NULL.spelled(" ");

    private static final int LONGEST_NUMBER = 400;
    private static final Pattern WHOLE =
            Pattern.compile("([-+]?)(?:0[xX](\\p{XDigit}+)|0[bB]([01]+)|0[oO]?([0-7]+)|(\\d+))");
    private static final Pattern DECIMAL = Pattern.compile("[-+]?(\\.\\d+|\\d+(\\.\\d*)?)([eE][-+]?\\d+)?");
    private static final Pattern TIME = Pattern.compile("\\d{4}-\\d\\d-\\d\\d([Tt ]\\d\\d:\\d\\d:\\d\\d.*)?");
    private static final Pattern WORD = Pattern.compile("[A-Za-z_/][\\w./@+=*-]*|\\d+\\.\\d+\\.\\d+");
    private static final Pattern ENVELOPE = Pattern.compile("ENC\\[[\\w,:+/=]+]");
    // YAML 1.1 readers take these for booleans too.
    private static final Pattern RESERVED = Pattern.compile("(?i)null|true|false|y|n|yes|no|on|off");

    private YamlScalars() {}

    static Scalar resolve(String text) {
        return switch (text) {
            case "", "~", "null", "Null", "NULL" -> Scalar.NULL;
            case "true", "True", "TRUE" -> Scalar.of(true);
            case "false", "False", "FALSE" -> Scalar.of(false);
            case ".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF" -> Scalar.ofFloat(Double.POSITIVE_INFINITY);
            case "-.inf", "-.Inf", "-.INF" -> Scalar.ofFloat(Double.NEGATIVE_INFINITY);
            case ".nan", ".NaN", ".NAN" -> Scalar.ofFloat(Double.NaN);
            default -> time(text).or(() -> number(text)).orElseGet(() -> Scalar.of(text));
        };
    }

    private static Optional<Scalar> number(String text) {
        if (text.length() > LONGEST_NUMBER || text.startsWith("_")) {
            return Optional.empty();
        }
        String digits = text.replace("_", "");
        Matcher whole = WHOLE.matcher(digits);
        if (whole.matches()) {
            int[] radixes = {16, 2, 8, 10};
            int form = IntStream.range(0, radixes.length)
                    .filter(at -> whole.group(at + 2) != null)
                    .findFirst()
                    .orElseThrow();
            return Optional.of(Scalar.ofWhole(new BigInteger(whole.group(1) + whole.group(form + 2), radixes[form])));
        }
        return Optional.of(digits)
                .filter(DECIMAL.asMatchPredicate())
                .map(Double::valueOf)
                .filter(Double::isFinite)
                .map(Scalar::ofFloat);
    }

    private static Optional<Scalar> time(String text) {
        if (!TIME.matcher(text).matches()) {
            return Optional.empty();
        }
        String zoned =
                !text.contains(":") ? text + "T00:00:00Z" : text.contains(" ") ? text.replace(' ', 'T') + "Z" : text;
        try {
            return Optional.of(Scalar.of(
                    Scalar.Type.TIME, DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(OffsetDateTime.parse(zoned))));
        } catch (DateTimeParseException notATime) {
            return Optional.empty();
        }
    }

    /** The scalar on one line. Within brackets, a comma would end it. */
    static String spell(Scalar leaf, boolean inBrackets) {
        if (!leaf.spelling().isEmpty()) {
            return leaf.spelling();
        }
        if (!leaf.isText()) {
            return "!!binary " + Base64.getEncoder().encodeToString(leaf.value().revealBytes());
        }
        String text = leaf.text();
        return switch (leaf.type()) {
            case NULL -> "null";
            case BOOL, INT -> leaf.plain().reveal();
            case FLOAT ->
                text.matches("-?\\d+")
                        ? text + ".0"
                        : text.replace("Inf", ".inf").replace("NaN", ".nan");
            case TIME -> inBrackets ? quote(text) : text;
            case STR, BYTES, COMMENT -> !inBrackets && ENVELOPE.matcher(text).matches() ? text : spell(text);
        };
    }

    static String spell(String text) {
        return WORD.matcher(text).matches() && !RESERVED.matcher(text).matches() ? text : quote(text);
    }

    private static String quote(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        text.codePoints().forEach(point -> {
            if (point == '"' || point == '\\') {
                quoted.append('\\').appendCodePoint(point);
            } else if ((point >= ' ' && point <= '~') || Character.isLetterOrDigit(point)) {
                quoted.appendCodePoint(point);
            } else {
                quoted.append(point > 0xffff ? "\\U%08X".formatted(point) : "\\u%04X".formatted(point));
            }
        });
        return quoted.append('"').toString();
    }
}
