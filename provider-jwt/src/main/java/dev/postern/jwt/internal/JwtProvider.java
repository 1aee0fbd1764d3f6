package dev.postern.jwt.internal;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Evidence;
import dev.postern.Origin;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.jwt.internal.dpop.DpopVerifier;
import dev.postern.jwt.internal.dpop.TokenBinding;
import dev.postern.jwt.internal.introspection.TokenIntrospector;
import dev.postern.jwt.internal.jose.InvalidTokenException;
import dev.postern.jwt.internal.jose.Jws;
import dev.postern.jwt.internal.keys.TrustedIssuer;
import dev.postern.jwt.internal.verifying.JwtVerifier;
import dev.postern.jwt.internal.verifying.TokenEvidence;
import dev.postern.jwt.internal.verifying.VerifiedToken;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.Verdict;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Authenticates access tokens, by their signature or by introspection, and checks their binding and required scopes.
 */
sealed class JwtProvider implements AuthProvider permits IssuingJwtProvider {
    private final List<String> issuers;
    private final @Nullable JwtVerifier verifier;
    private final @Nullable TokenIntrospector introspection;
    private final DpopVerifier dpop;
    private final Set<String> requiredScopes;

    JwtProvider(
            List<String> issuers,
            @Nullable JwtVerifier verifier,
            @Nullable TokenIntrospector introspection,
            DpopVerifier dpop,
            Set<String> requiredScopes) {
        this.issuers = issuers;
        this.verifier = verifier;
        this.introspection = introspection;
        this.dpop = dpop;
        this.requiredScopes = requiredScopes;
    }

    @Override
    public Set<CredentialKind> accepts() {
        return introspection == null ? Set.of(CredentialKind.JWT) : Set.of(CredentialKind.JWT, CredentialKind.OPAQUE);
    }

    @Override
    public boolean isNonBlocking() {
        return true;
    }

    @Override
    public Set<String> principalIssuers() {
        return verifier == null ? Set.copyOf(issuers) : verifier.issuers().names();
    }

    /** Existing configurations have several {@code jwt} providers without prefixes, and must keep starting. */
    @Override
    public boolean allowsSharedPrincipals() {
        return true;
    }

    @Override
    public Authentication authenticate(AuthRequest request) {
        try {
            Credential.Jwt jwt = request.credential(Credential.Jwt.class).orElse(null);
            Authentication result = jwt == null || verifier == null
                    ? Authentication.abstained("the request has no token that it reads")
                    : verifySignedToken(verifier, jwt.token(), request);
            return introspection != null && result instanceof Authentication.Abstained
                    ? introspectOpaqueToken(introspection, request, result)
                    : result;
        } catch (InvalidTokenException invalid) {
            return invalid.asFailure();
        }
    }

    private Authentication verifySignedToken(JwtVerifier jwtVerifier, Secret token, AuthRequest request)
            throws InvalidTokenException {
        Bytes hash = token.sha256();
        VerifiedToken verified =
                jwtVerifier.cache().find(hash, jwtVerifier.clock().millis());
        if (verified == null) {
            Jws jws = jwtVerifier.parse(token);
            Optional<TrustedIssuer> issuer = jwtVerifier.issuers().of(jws.claims());
            if (issuer.isEmpty()) {
                return Authentication.abstained(jwtVerifier.issuers().describeMismatch(jws.claims()));
            }
            verified = jwtVerifier.verify(jws, issuer.get(), token, hash);
        }
        Authentication result = verified.authenticate(request, hash, dpop);
        if (introspection != null && introspection.jwts == TokenIntrospector.Jwts.CONFIRM) {
            introspection.confirm(token, hash);
        }
        return result;
    }

    private Authentication introspectOpaqueToken(
            TokenIntrospector introspector, AuthRequest request, Authentication otherwise)
            throws InvalidTokenException {
        Credential.Opaque opaque = request.credential(Credential.Opaque.class).orElse(null);
        if (opaque == null
                || opaque.scheme() != Credential.Opaque.Scheme.BEARER
                || !TokenIntrospector.mayIntrospect(opaque.value())) {
            return otherwise;
        }
        if (introspector.accessTokens.lacksPrefix(opaque.value())) {
            return Authentication.abstained("the token does not begin with introspection.token_prefix");
        }
        Bytes hash = opaque.value().sha256();
        return introspector.introspect(opaque.value(), hash).authenticate(request, hash, dpop);
    }

    @Override
    public Set<String> tokenPrefixes() {
        return introspection == null
                ? Set.of()
                : introspection.accessTokens.prefix().map(Set::of).orElse(Set.of());
    }

    @Override
    public List<String> notesOn(AuthRequest request, AuthContext caller) {
        Evidence evidence = caller.evidence().orElseThrow();
        try {
            if (introspection != null && TokenEvidence.of(evidence).kind().equals(TokenEvidence.OPAQUE)) {
                Secret token = evidence.credential().orElseThrow();
                return introspection.introspect(token, token.sha256()).notes();
            }
            Secret token =
                    request.credential(Credential.Jwt.class).orElseThrow().token();
            return verifier == null
                    ? List.of()
                    : verifier.claimsMapper().notesOn(verifier.parse(token).claims());
        } catch (InvalidTokenException noLongerValid) {
            return List.of();
        }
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
    public boolean stillHolds(Origin origin) {
        return verifier != null && verifier.issuers().trustsKey(origin.key());
    }

    @Override
    public Optional<AuthError> recheck(AuthContext caller) {
        Evidence evidence = caller.evidence().orElse(null);
        try {
            if (evidence != null) {
                recheck(TokenEvidence.of(evidence), evidence.credential());
            }
            return Optional.empty();
        } catch (InvalidTokenException invalid) {
            return Optional.of(invalid.error());
        }
    }

    private void recheck(TokenEvidence evidence, Optional<Secret> token) throws InvalidTokenException {
        if (dpop.isRequired() && !evidence.conditions().contains(TokenEvidence.DPOP)) {
            throw TokenBinding.mismatch("The token is not bound to a DPoP key");
        }
        boolean opaque = evidence.kind().equals(TokenEvidence.OPAQUE);
        if (opaque && introspection != null) {
            if (token.isPresent()) {
                introspection.recheck(token.get(), evidence);
            }
        } else if (!opaque && verifier != null) {
            verifier.recheck(evidence);
            if (introspection != null && verifier.confirmed() && token.isPresent()) {
                introspection.confirm(token.get(), token.get().sha256());
            }
        } else {
            throw new InvalidTokenException(
                    Reason.REVOKED, "The provider is no longer configured for tokens of this kind; authenticate again");
        }
    }

    @Override
    public List<String> challenges() {
        return dpop.isRequired() ? List.of(DpopVerifier.CHALLENGE) : List.of("Bearer", DpopVerifier.CHALLENGE);
    }

    @Override
    public Map<String, Object> resourceMetadata() {
        Map<String, Object> metadata = new HashMap<>();
        metadata.put(
                "authorization_servers",
                issuers.stream()
                        .filter(issuer -> issuer.matches("https?://[^{]+"))
                        .toList());
        metadata.put("scopes_supported", requiredScopes.stream().sorted().toList());
        metadata.put("dpop_signing_alg_values_supported", DpopVerifier.ALGORITHMS);
        metadata.put("tls_client_certificate_bound_access_tokens", true);
        if (dpop.isRequired()) {
            metadata.put("dpop_bound_access_tokens_required", true);
        }
        metadata.values().removeIf(List.of()::equals); // RFC 9728, section 3.2.
        return metadata;
    }

    @Override
    public Optional<String> whyNotReady() {
        return verifier == null ? Optional.empty() : verifier.issuers().whyNotReady();
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> statistics =
                new HashMap<>(verifier == null ? Map.of() : verifier.cache().statistics());
        if (introspection != null) {
            statistics.put("introspections", introspection.calls());
        }
        return statistics;
    }
}
