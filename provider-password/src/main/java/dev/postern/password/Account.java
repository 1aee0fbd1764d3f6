package dev.postern.password;

import dev.postern.Resource;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/** What is known of an account at one moment. It holds no hash and no secret. Only the provider implements this. */
public interface Account {
    /** Who uses an account. In lower case, it is the caller's attribute {@code account_type}. */
    enum Type {
        /** A person, who logs in with a password. */
        HUMAN,
        /** A program. It has no password, and is given a token. */
        SYSTEM
    }

    /** Whether an account works. */
    enum Status {
        /** It does. */
        ACTIVE,
        /** It is suspended. */
        INACTIVE,
        /** It has been ended for good. Its name is never given out again. */
        DELETED
    }

    /** The name as it was written. Case makes no difference when logging in. */
    String username();

    /** Who uses it. */
    Type type();

    /** Whether it works. */
    Status status();

    /** Its roles, sorted. */
    Set<String> roles();

    /** Its labels, sorted, for a host to put on the account as a {@link Resource}. */
    Set<String> tags();

    /** Whether logging in takes a one-time code. */
    boolean hasTotp();

    /** When it was made; empty for an account that stands in the configuration. */
    Optional<Instant> createdAt();

    /** Until when wrong guesses have locked it. */
    Optional<Instant> lockedUntil();
}
