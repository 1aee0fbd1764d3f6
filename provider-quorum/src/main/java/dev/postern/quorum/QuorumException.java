package dev.postern.quorum;

import dev.postern.AuthError;
import dev.postern.Reason;

/** A key, a signature, a roster or a document cannot be used. The message says why, and holds no secret. */
public final class QuorumException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    /** The message may quote a file: control characters in it are escaped. */
    public QuorumException(String message) {
        super(AuthError.of(Reason.MALFORMED, message).message());
    }
}
