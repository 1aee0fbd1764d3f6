package dev.postern.registry.internal.engine;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.spi.SingleUse;
import dev.postern.spi.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The state of one request while the providers of its chain are called. */
final class AuthenticationAttempt {
    private final ProviderChain chain;
    private final AuthRequest request;
    private final List<ConfiguredProvider> allProviders;
    private final RequestLimits limits;
    private final RevocationChecker checker;
    private final SingleUseSpender spender;
    private final GuessDetector guesses = new GuessDetector();
    private final DecisionTrace trace;
    private final @Nullable Secret token;
    private final @Nullable ConfiguredProvider tokenOwner;
    private @Nullable List<AuthContext> verifiedBefore;
    private @Nullable List<String> abstentions;
    private @Nullable AuthError throttled;
    // The request as the latest provider received it.
    private AuthRequest shown;

    /** If the request will be authorized next, the result must pass through {@link #conclude}. */
    AuthenticationAttempt(DecisionEngine engine, AuthRequest request, DecisionTrace trace, boolean willAuthorize) {
        ProviderChainSelector chains = engine.chains();
        chain = chains.of(request.action());
        // A provider's token prefix applies even if that provider is not in this action's chain.
        List<ConfiguredProvider> configuredProviders = chains.configuredProviders();
        this.request = withClaimedTokenAsOpaque(request, configuredProviders);
        shown = this.request;
        allProviders = configuredProviders;
        limits = engine.limits();
        checker = engine.checker();
        spender =
                new SingleUseSpender(engine.replayDetector(), this.request, willAuthorize ? engine.authorizer() : null);
        this.trace = trace;
        Credential.Opaque opaque =
                this.request.credential(Credential.Opaque.class).orElse(null);
        token = opaque != null && opaque.scheme() == Credential.Opaque.Scheme.BEARER ? opaque.value() : null;
        tokenOwner = token == null ? null : firstToClaim(token, configuredProviders);
    }

    /**
     * Two dots make a token look like a JWT, as in PASETO's {@code v4.public.}, but a provider's token prefix takes
     * precedence.
     */
    private static AuthRequest withClaimedTokenAsOpaque(
            AuthRequest request, List<ConfiguredProvider> configuredProviders) {
        Credential.Jwt jwt = request.credential(Credential.Jwt.class).orElse(null);
        if (jwt == null
                || firstToClaim(jwt.token(), configuredProviders) == null
                || request.credential(Credential.Opaque.class).isPresent()) {
            return request;
        }
        return request.toBuilder()
                .without(CredentialKind.JWT)
                .credential(Credential.Opaque.bearer(jwt.token()))
                .build();
    }

    private static @Nullable ConfiguredProvider firstToClaim(
            Secret token, List<ConfiguredProvider> configuredProviders) {
        for (int i = 0; i < configuredProviders.size(); i++) {
            if (configuredProviders.get(i).claims(token)) {
                return configuredProviders.get(i);
            }
        }
        return null;
    }

    List<ConfiguredProvider> configuredProviders() {
        return chain.configuredProviders();
    }

    ProviderChain chain() {
        return chain;
    }

    boolean hasNoCredential() {
        return request.credentials().isEmpty() && !hasLocatedToken();
    }

    /** Whether there is a token that counts in a header or a cookie that one of the chain's providers names. */
    private boolean hasLocatedToken() {
        for (ConfiguredProvider configured : chain.configuredProviders()) {
            TokenLocation location = configured.tokenFrom();
            if (location != null && location.hasTokenThatCounts(request)) {
                return true;
            }
        }
        return false;
    }

    /** Applies the composition to callers whom providers verified earlier. No credential is read again. */
    Optional<EngineResult> reapply(List<AuthContext> verified) {
        verifiedBefore = verified;
        return chain.mode().decide(this);
    }

    private ProviderResult callProvider(ConfiguredProvider configured) {
        if (verifiedBefore == null) {
            shown = shownTo(configured);
            ProviderResult result = ask(configured, shown, hasNoCredentialFor(configured, shown));
            TokenLocation location = configured.tokenFrom();
            return location != null && result instanceof ProviderResult.Abstained
                    ? callWithTokenFrom(location, configured, result)
                    : result;
        }
        for (AuthContext context : verifiedBefore) {
            if (ProvenanceRecord.of(context).presented().get(0).provider().equals(configured.name())) {
                return configured.authorize(context, request);
            }
        }
        return new ProviderResult.Abstained(false, "it did not verify this caller");
    }

    /** The request, without a token that another provider claims. */
    private AuthRequest shownTo(ConfiguredProvider configured) {
        return token != null && tokenOwner != null && configured != tokenOwner && !configured.claims(token)
                ? request.toBuilder().without(CredentialKind.OPAQUE).build()
                : request;
    }

    /** A provider that takes every kind, in order to read its own header, is asked whatever else was sent. */
    private boolean hasNoCredentialFor(ConfiguredProvider configured, AuthRequest sent) {
        // A signature counts even beside a token that is withheld from its provider, which a cookie does not.
        if (configured.verifiesSignedHeaders()) {
            return sent.credentials().isEmpty();
        }
        return configured.acceptsJwts() ? request.credentials().isEmpty() : hasNoCredential();
    }

    private ProviderResult ask(ConfiguredProvider configured, AuthRequest sent, boolean noCredential) {
        if (throttled == null || isAskedWhileThrottled(configured) || !configured.isSelected(sent, noCredential)) {
            return configured.authenticate(sent, noCredential);
        }
        // Only its provider can tell that a request has no signature, which require: presented allows.
        if (chain.mode() instanceof AllMustPassMode
                && configured.verifiesSignedHeaders()
                && configured.authenticate(sent, noCredential) instanceof ProviderResult.Abstained unsigned) {
            return unsigned;
        }
        // As in an outage, so that a composition which needs the provider fails.
        return new ProviderResult.Failed(throttled);
    }

    /** A composition may need a certificate beside the session. Where one is enough, it would hide the session. */
    private boolean isAskedWhileThrottled(ConfiguredProvider configured) {
        return configured.passesThrottle()
                || (chain.mode() instanceof AllMustPassMode && configured.acceptsOnlyCertificates());
    }

    /** Admits only a session or a webhook. The answer does not depend on what could be a guess. */
    EngineResult decideWhileThrottled(AuthError refusal) {
        throttled = refusal;
        Optional<EngineResult> result =
                chain.configuredProviders().stream().anyMatch(ConfiguredProvider::passesThrottle)
                        ? chain.mode().decide(this)
                        : Optional.empty();
        return result.filter(unused -> guesses.passesThrottle()).orElseGet(() -> new EngineResult.Refused(refusal));
    }

    /** Gives the provider the token from its own header or cookie, as a bearer token. No other provider sees it. */
    private ProviderResult callWithTokenFrom(
            TokenLocation location, ConfiguredProvider configured, ProviderResult otherwise) {
        List<String> tokens = location.tokensIn(request);
        if (tokens.isEmpty()) {
            return otherwise;
        }
        if (!location.counts(request)) {
            return new ProviderResult.Abstained(
                    true, location + " is ignored, because the request is not known to be same-origin");
        }
        // A sibling domain can set a second cookie of the same name.
        if (tokens.size() > 1) {
            return new ProviderResult.Failed(
                    AuthError.of(Reason.MALFORMED, "The request has different tokens in " + location));
        }
        AuthRequest withToken = withClaimedTokenAsOpaque(
                request.toBuilder()
                        .without(CredentialKind.JWT)
                        .without(CredentialKind.OPAQUE)
                        .bearer(tokens.get(0))
                        .build(),
                allProviders);
        Optional<AuthError> tooLarge = limits.checkSizes(withToken);
        if (tooLarge.isPresent()) {
            return new ProviderResult.Failed(tooLarge.get());
        }
        Secret located = Secret.of(tokens.get(0));
        if (!configured.claims(located) && firstToClaim(located, allProviders) != null) {
            return new ProviderResult.Abstained(true, location + " holds another provider's token");
        }
        shown = withToken;
        ProviderResult result = ask(configured, withToken, false);
        return result instanceof ProviderResult.Abstained abstained && !abstained.asked()
                ? new ProviderResult.Abstained(true, location + " holds no JWT")
                : result;
    }

    /**
     * Returns the provider's result, unless the credential or its parent has expired or was revoked, the chain does not
     * accept the parent, or the parent's provider denies the request.
     */
    private ProviderResult checkVerified(ProviderResult.Verified verified) {
        AuthContext context = verified.context();
        Optional<AuthError> invalid = verifiedBefore == null ? checker.checkJustVerified(context) : Optional.empty();
        if (invalid.isPresent()) {
            return new ProviderResult.Failed(invalid.get());
        }
        if (!chain.acceptsLoginOf(context)) {
            return new ProviderResult.Failed(
                    AuthError.of(
                            Reason.MISSING_CREDENTIAL,
                            "The credential was exchanged from " + ProvenanceRecord.loginProvidersOf(context)
                                    + ", which the composition's exchanged_from does not list; add it there to accept such logins"));
        }
        AuthError denial = checker.denialByParents(context, request).orElse(null);
        if (denial == null) {
            return verified;
        }
        return denial.outcome() == Outcome.UNAUTHORIZED
                ? new ProviderResult.Verified(context, verified.singleUse(), new Verdict.Deny(denial))
                : new ProviderResult.Failed(denial);
    }

    ProviderResult authenticate(ConfiguredProvider configured) {
        ProviderResult providerResult = callProvider(configured);
        if (providerResult instanceof ProviderResult.Verified verified) {
            providerResult = checkVerified(verified);
        } else if (providerResult instanceof ProviderResult.Abstained abstained && abstained.asked()) {
            if (abstentions == null) {
                abstentions = new ArrayList<>();
            }
            abstentions.add(configured.name() + ": " + abstained.why());
        }
        guesses.add(configured, request, providerResult);
        trace.addProviderResult(configured.name(), providerResult);
        if (providerResult instanceof ProviderResult.Verified verified) {
            trace.addNotes(configured, shown, verified.context());
            spender.add(configured, verified);
        } else if (providerResult instanceof ProviderResult.Failed failed
                && failed.error().outcome() == Outcome.UNAUTHENTICATED) {
            trace.addNotes(configured, shown, null);
        }
        return providerResult;
    }

    /** Whether the request counts as a failed authentication. */
    boolean failed(EngineResult result) {
        return guesses.heldGuess(result, () -> request.credentials().size() > 1 || hasLocatedToken());
    }

    EngineResult conclude(EngineResult result) {
        return spender.conclude(result, trace);
    }

    /** Admits the context, if its single-use values have not been used before. */
    EngineResult admit(AuthContext context, List<SingleUse> singleUse) {
        return spender.admit(context, singleUse);
    }

    /**
     * Spends the signatures, approvals and DPoP proofs that came beside the winner's credential. Otherwise whoever saw the
     * request could repeat it as their owner.
     *
     * @return the denial, if they cannot be recorded
     */
    Optional<EngineResult> spendOtherCredentials(ConfiguredProvider winner, AuthContext caller) {
        boolean hasOtherProof =
                request.dpopProof().isPresent() && (winner.verifiesOneRequest() || !winner.acceptsJwts());
        List<ConfiguredProvider> providers = chain.configuredProviders();
        for (int i = 0; verifiedBefore == null && i < providers.size(); i++) {
            ConfiguredProvider other = providers.get(i);
            if (other == winner || !(other.verifiesOneRequest() || (hasOtherProof && other.acceptsJwts()))) {
                continue;
            }
            AuthRequest sent = shownTo(other);
            if (other.authenticate(sent, hasNoCredentialFor(other, sent)) instanceof ProviderResult.Verified verified) {
                Optional<EngineResult> outage = spender.spendBeside(caller, verified);
                if (outage.isPresent()) {
                    return outage;
                }
            }
        }
        return Optional.empty();
    }

    private String ignoredTokens() {
        return chain.configuredProviders().stream()
                .map(ConfiguredProvider::tokenFrom)
                .filter(location ->
                        location != null && !location.tokensIn(request).isEmpty())
                .findFirst()
                .map(location -> " but " + location + ", which needs a same-origin request")
                .orElse("");
    }

    /** The denial of a request on which every provider abstained. */
    AuthError noProviderError() {
        if (hasNoCredential()) {
            return AuthError.of(Reason.MISSING_CREDENTIAL, "The request has no credential" + ignoredTokens());
        }
        return AuthError.of(
                Reason.NO_MATCHING_PROVIDER,
                abstentions == null
                        ? "No provider takes credentials of kind "
                                + request.credentials().stream()
                                        .map(Credential::kind)
                                        .toList()
                        : "No provider knows the credential (" + String.join("; ", abstentions) + ")");
    }
}
