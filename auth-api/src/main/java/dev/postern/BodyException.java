package dev.postern;

/**
 * A request's body is too large or cannot be read. A provider lets this pass, and the registry answers
 * {@link Outcome#BAD_REQUEST}.
 */
public final class BodyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final boolean tooLarge;

    BodyException(boolean tooLarge, String message) {
        super(message);
        this.tooLarge = tooLarge;
    }

    /** The denial that this amounts to. */
    public AuthError error() {
        return AuthError.of(tooLarge ? Reason.TOO_LARGE : Reason.MALFORMED_REQUEST, String.valueOf(getMessage()));
    }
}
