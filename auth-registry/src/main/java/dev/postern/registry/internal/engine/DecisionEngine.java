package dev.postern.registry.internal.engine;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Reason;
import dev.postern.registry.internal.engine.ratelimit.FailureThrottle;
import dev.postern.spi.Blocking;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides requests under one version of the configuration. It is immutable, and a reload replaces it. */
public record DecisionEngine(
        ProviderChainSelector chains,
        RequestLimits limits,
        List<FailureThrottle> throttles,
        RevocationChecker checker,
        ReplayDetector replayDetector,
        Authorizer authorizer) {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");
    private static final AuthContext ANONYMOUS =
            AuthContext.anonymous().provider("registry").build();

    /** Authenticates the request, and then authorizes it. */
    public EngineResult check(AuthRequest request, DecisionTrace trace) {
        EngineResult result = authenticate(request, trace, true);
        return result instanceof EngineResult.Admitted admitted
                ? authorizer.authorize(admitted.context(), request, trace)
                : result;
    }

    /** Checks the size limits and the failure throttle, and then calls the providers and collects their verdicts. */
    public EngineResult authenticate(AuthRequest request, DecisionTrace trace) {
        return authenticate(request, trace, false);
    }

    private EngineResult authenticate(AuthRequest request, DecisionTrace trace, boolean willAuthorize) {
        Optional<AuthError> tooLarge = limits.checkSizes(request);
        if (tooLarge.isPresent()) {
            return new EngineResult.Refused(tooLarge.get());
        }
        AuthenticationAttempt attempt =
                new AuthenticationAttempt(this, request.withBodyLimit(limits.bodyBytes()), trace, willAuthorize);
        EngineResult result =
                attempt.conclude(throttles.isEmpty() ? decide(attempt) : decideWithThrottles(attempt, request));
        // A handler that authorizes later may build a request of its own, without the route's requirements.
        return result instanceof EngineResult.Admitted admitted
                ? authorizer.refusalForRequirements(admitted.context(), request).orElse(result)
                : result;
    }

    private EngineResult decideWithThrottles(AuthenticationAttempt attempt, AuthRequest request) {
        try {
            for (FailureThrottle throttle : throttles) {
                Optional<AuthError> refusal = throttle.reasonToRefuse(request);
                if (refusal.isPresent()) {
                    return attempt.decideWhileThrottled(refusal.get());
                }
            }
            EngineResult result = decide(attempt);
            if (attempt.failed(result)) {
                if (result instanceof EngineResult.Admitted) {
                    Blocking.require(); // Authorization could still abandon the attempt, after this has been counted.
                }
                throttles.forEach(throttle -> throttle.failed(request));
            }
            return result;
        } catch (RuntimeException e) {
            return new EngineResult.Refused(ExceptionTranslator.denial("The throttle", e));
        }
    }

    private static EngineResult decide(AuthenticationAttempt attempt) {
        Optional<EngineResult> result = attempt.chain().mode().decide(attempt);
        if (result.isPresent()) {
            return result.get();
        }
        AuthError error = attempt.noProviderError();
        if (attempt.chain().failFast()) {
            return new EngineResult.Refused(error);
        }
        LOG.warn("{}. It is admitted as anonymous, because fail_fast_on_misconfig is false", error.message());
        return new EngineResult.Admitted(ANONYMOUS);
    }

    /** Authorizes a context that was authenticated earlier, by any provider or by the application. */
    public EngineResult authorize(AuthContext context, AuthRequest request, DecisionTrace trace) {
        EngineResult result = readmit(context, request);
        return result instanceof EngineResult.Admitted admitted
                ? authorizer.authorize(admitted.context(), request, trace)
                : result;
    }

    /** {@link #authorize}, without the rate limit. */
    public EngineResult preview(AuthContext context, AuthRequest request) {
        EngineResult result = readmit(context, request);
        return result instanceof EngineResult.Admitted admitted
                ? authorizer.preview(admitted.context(), request, DecisionTrace.OFF)
                : result;
    }

    /** Whether the context is still valid, suits the action's composition, and meets the request's requirements. */
    public boolean wouldAuthenticate(AuthContext context, AuthRequest request) {
        return readmit(context, request) instanceof EngineResult.Admitted admitted
                && authorizer
                        .refusalForRequirements(admitted.context(), request)
                        .isEmpty();
    }

    private EngineResult readmit(AuthContext context, AuthRequest request) {
        Optional<AuthError> invalid = checker.lapseOf(context);
        if (invalid.isPresent()) {
            return new EngineResult.Refused(invalid.get(), context);
        }
        EngineResult result = reapplyComposition(context, request);
        return result instanceof EngineResult.Refused refused
                ? new EngineResult.Refused(refused.error(), context)
                : result;
    }

    /**
     * Applies this action's composition to the context, as {@link #authenticate} would if the request had the same
     * credentials.
     */
    private EngineResult reapplyComposition(AuthContext context, AuthRequest request) {
        ProvenanceRecord provenance = ProvenanceRecord.of(context);
        if (provenance.presented().isEmpty()) {
            boolean isSufficient = context.equals(ANONYMOUS)
                    ? !chains.of(request.action()).failFast()
                    : chains.isSufficient(context, request.action());
            return isSufficient ? new EngineResult.Admitted(context) : wrongProviders(context, request);
        }
        if (!provenance.covers(request)) {
            return new EngineResult.Refused(
                    Reason.OUT_OF_SCOPE, "The credential is good only for the request that it signs");
        }
        AuthenticationAttempt attempt =
                new AuthenticationAttempt(this, request.withBodyLimit(limits.bodyBytes()), DecisionTrace.OFF, false);
        ProvenanceRecord.Merged merged = provenance.composition();
        if (merged == null) {
            EngineResult result = attempt.reapply(List.of(context)).orElseGet(() -> wrongProviders(context, request));
            return result instanceof EngineResult.Admitted ? new EngineResult.Admitted(context) : result;
        }
        // If one credential is enough, it must be one that names the same principal.
        List<AuthContext> parts = merged.parts().stream()
                .filter(part -> attempt.chain().mode() instanceof AllMustPassMode
                        || part.principal().equals(merged.result().principal()))
                .toList();
        EngineResult result = attempt.reapply(parts).orElseGet(() -> wrongProviders(context, request));
        if (!(result instanceof EngineResult.Admitted readmitted)) {
            return result;
        }
        if (readmitted.context().equals(merged.result())) {
            return new EngineResult.Admitted(context);
        }
        // If the application has modified the merged context, its changes cannot be carried over to another
        // composition's result.
        return context.equals(merged.result())
                        && readmitted.context().principal().equals(context.principal())
                ? readmitted
                : wrongProviders(context, request);
    }

    private static EngineResult wrongProviders(AuthContext context, AuthRequest request) {
        return new EngineResult.Refused(
                Reason.MISSING_CREDENTIAL,
                "The composition for " + request.action() + " does not accept a caller verified only by "
                        + context.provider());
    }
}
