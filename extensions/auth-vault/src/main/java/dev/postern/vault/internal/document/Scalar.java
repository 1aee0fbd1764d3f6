package dev.postern.vault.internal.document;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.postern.Secret;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;

/**
 * A leaf.
 *
 * @param value the bytes that SOPS encrypts and hashes for it
 * @param spelling how its file wrote it, or empty if the writer is to choose
 */
public record Scalar(Type type, Secret value, String spelling) implements Node {
    public static final Scalar NULL = of(Type.NULL, "");

    /** But for null, these are SOPS's own names. */
    public enum Type {
        STR,
        INT,
        FLOAT,
        BOOL,
        TIME,
        BYTES,
        COMMENT,
        NULL
    }

    public static Scalar of(Type type, String text) {
        return new Scalar(type, Secret.of(text), "");
    }

    public static Scalar of(Secret bytes) {
        return new Scalar(Type.STR, bytes, "");
    }

    public static Scalar of(String text) {
        return of(Type.STR, text);
    }

    public static Scalar of(boolean truth) {
        return of(Type.BOOL, truth ? "True" : "False");
    }

    public static Scalar of(long number) {
        return of(Type.INT, Long.toString(number));
    }

    /** In Go's form: the shortest decimal, with no exponent. */
    static Scalar ofFloat(double number) {
        if (!Double.isFinite(number)) {
            return of(Type.FLOAT, Double.isNaN(number) ? "NaN" : number > 0 ? "+Inf" : "-Inf");
        }
        // Before Java 19, Double.toString is not always the shortest.
        BigDecimal size = new BigDecimal(NumberOutput.toString(Math.abs(number), true));
        String sign = Math.copySign(1, number) < 0 ? "-" : "";
        return of(Type.FLOAT, sign + size.stripTrailingZeros().toPlainString());
    }

    /** SOPS holds a whole number beyond 64 bits as a float. */
    static Scalar ofWhole(BigInteger number) {
        return number.bitLength() < Long.SIZE ? of(number.longValue()) : ofFloat(number.doubleValue());
    }

    public String text() {
        return value.reveal();
    }

    /** The value as a program would be given it. */
    public Secret plain() {
        return type == Type.BOOL ? Secret.of(text().toLowerCase(Locale.ROOT)) : value;
    }

    /** Null and the empty string, which SOPS never encrypts. */
    public boolean isEmpty() {
        return value.length() == 0;
    }

    boolean isText() {
        return Secret.of(text()).equals(value);
    }

    Scalar spelled(String source) {
        return new Scalar(type, value, source);
    }

    @Override
    public String toString() {
        return "Scalar[" + type + "]";
    }
}
