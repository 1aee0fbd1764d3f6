package dev.postern.jwt.internal;

import dev.postern.Reason;
import dev.postern.spi.Authentication;

/** A step of the checklist failed. It has no stack trace, since strangers cause it at will. */
final class Rejection extends Exception {
    private static final long serialVersionUID = 1;
    private static final int MAX_QUOTED = 200;

    private final transient Reason reason;

    Rejection(Reason reason, String message) {
        super(message, null, false, false);
        this.reason = reason;
    }

    static Rejection malformed(String message) {
        return new Rejection(Reason.MALFORMED, message);
    }

    /** A value from a token, short enough to leave room for the rest of a message. */
    static String quote(Object value) {
        String text = value.toString();
        return text.length() <= MAX_QUOTED ? text : text.substring(0, MAX_QUOTED) + "...";
    }

    Authentication asFailure() {
        return Authentication.failed(reason, String.valueOf(getMessage()));
    }
}
