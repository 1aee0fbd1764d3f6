package dev.postern.spi;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Reason;
import java.util.List;

/** A provider's answer to "who is this?". */
public sealed interface Authentication {
    /** The credential is good. */
    static Authentication verified(AuthContext context) {
        return new Verified(context, List.of());
    }

    /** The credential is good if the value has not been used before, which the registry sees to. */
    static Authentication verified(AuthContext context, SingleUse value) {
        return new Verified(context, List.of(value));
    }

    /**
     * The request holds nothing that is this provider's own.
     *
     * @param why a phrase for the operator, such as {@code the token has another issuer}; it must hold no secret
     */
    static Authentication abstained(String why) {
        return new Abstained(why);
    }

    /** The credential is this provider's own, and is bad or cannot be checked now. See {@link AuthError#of}. */
    static Authentication failed(Reason reason, String message) {
        return new Failed(AuthError.of(reason, message));
    }

    /**
     * The credential is good.
     *
     * @param singleUse what the registry spends, all or none, before it admits the request
     */
    record Verified(AuthContext context, List<SingleUse> singleUse) implements Authentication {
        /** Copies the list. */
        public Verified {
            requireNonNull(context, "context");
            singleUse = List.copyOf(singleUse);
        }
    }

    /** The request holds nothing that is this provider's own. */
    record Abstained(String why) implements Authentication {
        /** Requires a reason. */
        public Abstained {
            requireNonNull(why, "why");
        }
    }

    /** The credential is bad, or cannot be checked now. */
    record Failed(AuthError error) implements Authentication {
        /** Requires an error. */
        public Failed {
            requireNonNull(error, "error");
        }
    }
}
