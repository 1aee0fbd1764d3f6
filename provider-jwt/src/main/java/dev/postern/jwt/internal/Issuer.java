package dev.postern.jwt.internal;

import dev.postern.Reason;
import java.util.Map;
import java.util.Optional;

/**
 * One accepted value of {@code iss}.
 *
 * @param tenant what stood for {@code {tenantid}} in it, if anything did
 */
record Issuer(Keys keys, Optional<String> tenant) {
    /** Entra signs for all its tenants with the same keys, so a token must agree with itself on which it is from. */
    void checkTenant(Map<String, Object> claims) throws Rejection {
        if (tenant.isPresent() && !tenant.get().equals(claims.get("tid"))) {
            throw new Rejection(Reason.CLAIM_MISMATCH, "The token's tid is not the tenant that its issuer names");
        }
    }
}
