package dev.postern.jwt.internal;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.crypto.Algorithm;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;

/**
 * The checklist for a token that carries its own claims.
 *
 * @param own the records of the issuer's tokens, if those are in our store
 */
record SignedTokens(
        String provider,
        Issuers issuers,
        HeaderRules headers,
        ClaimRules claims,
        Identity identity,
        Optional<OwnTokens> own,
        VerifiedTokens cache,
        InstantSource clock) {
    /** Checks a token of one of the issuers, and remembers it if it is good. */
    Grant verify(Jws jws, Issuer issuer, Bytes hash, int tokenBytes) throws Rejection {
        Algorithm algorithm = headers.check(jws.header());
        Keys.Vouched vouched = issuer.keys().verify(jws, algorithm);

        // From here on the claims are the issuer's word.
        issuer.checkTenant(jws.claims());
        Instant now = clock.instant();
        Validity validity = claims.check(jws.claims(), now);
        // A session in exchange for the token ends when its key is withdrawn.
        AuthContext.Builder caller = identity.of(jws.claims())
                .provider(provider)
                .expiresAt(validity.until())
                .origin(vouched.key().originIn(provider));
        Grant grant = Grant.of(own.isPresent() ? own.get().tie(caller, jws.claims(), now) : caller, jws.claims());
        jws.rememberHeaderIn(cache.headers);
        cache.put(
                hash,
                new VerifiedTokens.Entry(
                        grant,
                        validity.from().toEpochMilli(),
                        validity.until().toEpochMilli(),
                        issuer.keys(),
                        vouched.version(),
                        tokenBytes));
        return grant;
    }
}
