package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Reason;
import java.util.Optional;

/** How a request ended, before it is audited. */
public sealed interface Result {
    /** It may proceed. */
    record Admitted(AuthContext context) implements Result {}

    /**
     * It may not.
     *
     * @param caller who was refused, if that was verified
     */
    record Refused(AuthError error, Optional<AuthContext> caller) implements Result {
        /** The refusal of a caller who was not verified. */
        public Refused(AuthError error) {
            this(error, Optional.empty());
        }

        Refused(Reason reason, String message) {
            this(AuthError.of(reason, message));
        }
    }
}
