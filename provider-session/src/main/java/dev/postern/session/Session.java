package dev.postern.session;

import dev.postern.AuthContext;
import java.time.Instant;
import java.util.Optional;

/** What is known of a session. It holds no token. Only the provider implements this. */
public interface Session {
    /** The name by which it is listed and revoked. It is no credential. */
    String id();

    /** The caller as they were when it was opened. */
    AuthContext caller();

    /** What it belongs to, such as a project. */
    Optional<String> scope();

    /** When it was opened. */
    Instant createdAt();

    /** When it was last used, to within a few minutes. */
    Instant lastUsedAt();

    /** When it ends at the latest. */
    Instant expiresAt();
}
