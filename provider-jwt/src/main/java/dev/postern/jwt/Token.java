package dev.postern.jwt;

import java.time.Instant;
import java.util.Set;

/** What is known of a token that was issued here. It does not hold the token. Only the provider implements this. */
public interface Token {
    /** Its {@code jti}. A caller who presents it has this as the attribute {@code token_id}. */
    String id();

    /** Its {@code sub}. */
    String subject();

    /** Its roles, sorted. */
    Set<String> roles();

    /** When it was issued. */
    Instant issuedAt();

    /** When it ends. */
    Instant expiresAt();
}
