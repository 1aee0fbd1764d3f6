package dev.postern.jwt.internal;

import dev.postern.Bytes;
import dev.postern.crypto.Algorithm;
import java.time.InstantSource;

/** The checklist for a token that carries its own claims. */
record SignedTokens(
        Issuers issuers,
        HeaderRules headers,
        ClaimRules claims,
        Identity identity,
        VerifiedTokens cache,
        InstantSource clock) {
    /** Checks a token of one of the issuers, and remembers it if it is good. */
    Grant verify(Jws jws, Issuer issuer, Bytes hash, int tokenBytes) throws Rejection {
        Algorithm algorithm = headers.check(jws.header());
        KeySet keys = issuer.keys().verify(jws, algorithm);

        // From here on the claims are the issuer's word.
        issuer.checkTenant(jws.claims());
        Validity validity = claims.check(jws.claims(), clock.instant());
        Grant grant = Grant.of(identity.of(jws.claims()).expiresAt(validity.until()), jws.claims());
        cache.put(hash, new VerifiedTokens.Entry(grant, validity, issuer.keys(), keys, tokenBytes));
        return grant;
    }
}
