package dev.postern.apikey;

import java.time.Instant;
import java.util.Optional;

/** What is known of a key at one moment. It holds neither the key nor its hash. Only the provider implements this. */
public interface ApiKey {
    /** Whether a key works. */
    enum Status {
        /** It does. */
        ACTIVE,
        /** It is switched off. */
        DISABLED,
        /** Its time is over. */
        EXPIRED,
        /** It has been ended for good. */
        REVOKED
    }

    /** How the key begins. It is not secret. */
    String id();

    /** Whose it is, and what it may do. The principal is always present. */
    KeyTerms terms();

    /** Whether it works. */
    Status status();

    /** When it was issued or imported; empty for a key that stands in the configuration. */
    Optional<Instant> createdAt();

    /** When it was last accepted, to within a few minutes. */
    Optional<Instant> lastUsedAt();

    /** The id of the key that it was rotated to. */
    Optional<String> successor();
}
