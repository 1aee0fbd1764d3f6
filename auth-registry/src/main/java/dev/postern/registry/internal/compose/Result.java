package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Reason;
import java.util.Optional;

/** How a request ended, before it is audited. */
public sealed interface Result {
    /** The rule that decided. */
    Optional<String> rule();

    /** It may proceed. */
    record Admitted(AuthContext context, Optional<String> rule) implements Result {
        /** An admission in which no rule had a part. */
        public Admitted(AuthContext context) {
            this(context, Optional.empty());
        }
    }

    /**
     * It may not.
     *
     * @param caller who was refused, if that was verified
     */
    record Refused(AuthError error, Optional<AuthContext> caller, Optional<String> rule) implements Result {
        /** The refusal of a caller who was not verified. */
        public Refused(AuthError error) {
            this(error, Optional.empty(), Optional.empty());
        }

        /** The refusal of a verified caller. */
        public Refused(AuthError error, AuthContext caller) {
            this(error, Optional.of(caller), Optional.empty());
        }

        Refused(Reason reason, String message) {
            this(AuthError.of(reason, message));
        }
    }
}
