package dev.postern.jwt.internal;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.crypto.Algorithm;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.Verdict;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The checklist for a token. */
final class JwtProvider implements AuthProvider {
    private final Issuers issuers;
    private final HeaderRules headers;
    private final ClaimRules claims;
    private final Identity identity;
    private final Set<String> requiredScopes;
    private final VerifiedTokens cache;
    private final InstantSource clock;

    JwtProvider(
            Issuers issuers,
            HeaderRules headers,
            ClaimRules claims,
            Identity identity,
            Set<String> requiredScopes,
            VerifiedTokens cache,
            InstantSource clock) {
        this.issuers = issuers;
        this.headers = headers;
        this.claims = claims;
        this.identity = identity;
        this.requiredScopes = requiredScopes;
        this.cache = cache;
        this.clock = clock;
    }

    @Override
    public Set<CredentialKind> accepts() {
        return Set.of(CredentialKind.JWT);
    }

    @Override
    public Authentication authenticate(AuthRequest request) {
        Optional<Credential.Jwt> credential = request.credential(Credential.Jwt.class);
        if (credential.isEmpty()) {
            return Authentication.abstained("the request has no JWT");
        }
        Secret token = credential.get().token();
        Bytes hash = token.sha256();
        Authentication known = cache.find(hash, clock.instant());
        try {
            return known != null ? known : verify(token, hash);
        } catch (Rejection rejection) {
            return rejection.asFailure();
        }
    }

    private Authentication verify(Secret token, Bytes hash) throws Rejection {
        Jws jws = Jws.parse(token);
        Optional<Issuer> issuer = issuers.of(jws.claims());
        if (issuer.isEmpty()) {
            return Authentication.abstained(issuers.whyNot(jws.claims()));
        }
        Algorithm algorithm = headers.check(jws.header());
        KeySet keys = issuer.get().keys().verify(jws, algorithm);
        // From here on the claims are the issuer's word.
        issuer.get().checkTenant(jws.claims());
        Validity validity = claims.check(jws.claims(), clock.instant());
        Authentication verified = Authentication.verified(
                identity.of(jws.claims()).expiresAt(validity.until()).build());
        cache.put(
                hash, new VerifiedTokens.Entry(verified, validity, issuer.get().keys(), keys, token.length()));
        return verified;
    }

    @Override
    public Verdict authorize(AuthContext context, AuthRequest request) {
        if (requiredScopes.isEmpty()) {
            return Verdict.noOpinion();
        }
        if (context.scopes().containsAll(requiredScopes)) {
            return Verdict.permit();
        }
        List<String> missing = requiredScopes.stream()
                .filter(scope -> !context.scopes().contains(scope))
                .sorted()
                .toList();
        return Verdict.deny(Reason.INSUFFICIENT_SCOPE, "The token lacks the scope " + String.join(", ", missing));
    }

    @Override
    public Optional<String> whyNotReady() {
        return issuers.whyNotReady();
    }

    @Override
    public Map<String, Long> statistics() {
        return cache.statistics();
    }
}
