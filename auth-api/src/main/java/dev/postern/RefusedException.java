package dev.postern;

/**
 * A caller asked a provider's own API for something, such as a session or a new password, and may not have it. Answer as
 * for any denial.
 */
public final class RefusedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient AuthError error;

    /** A refusal for this error. */
    public RefusedException(AuthError error) {
        super(error.toString());
        this.error = error;
    }

    /** See {@link AuthError#of}. */
    public RefusedException(Reason reason, String message) {
        this(AuthError.of(reason, message));
    }

    /** The denial. */
    public AuthError error() {
        return error;
    }
}
