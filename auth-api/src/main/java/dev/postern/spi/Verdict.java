package dev.postern.spi;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthError;
import dev.postern.Outcome;
import dev.postern.Reason;

/** A provider's answer to "may this caller do this?". */
public sealed interface Verdict {
    /** Yes. Under {@code auth_policy: any}, this outweighs other providers' denials. */
    static Verdict permit() {
        return new Permit();
    }

    /** No. See {@link AuthError#of}. */
    static Verdict deny(Reason reason, String message) {
        return new Deny(AuthError.of(reason, message));
    }

    /** The provider has no rule on this. It stops nothing and outweighs nothing. */
    static Verdict noOpinion() {
        return new NoOpinion();
    }

    /** Yes. */
    record Permit() implements Verdict {}

    /** No. Another provider's permit can outweigh this only if its outcome is {@link Outcome#UNAUTHORIZED}. */
    record Deny(AuthError error) implements Verdict {
        /** Requires an error. */
        public Deny {
            requireNonNull(error, "error");
        }
    }

    /** The provider has no rule on this. */
    record NoOpinion() implements Verdict {}
}
