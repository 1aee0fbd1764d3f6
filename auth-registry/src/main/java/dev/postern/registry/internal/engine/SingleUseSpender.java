package dev.postern.registry.internal.engine;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Outcome;
import dev.postern.spi.SingleUse;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Spends the single-use values of one request. A signature's are kept if the policy will refuse the request: otherwise a
 * copy of a webhook that is sent to the wrong route would block the real one.
 */
final class SingleUseSpender {
    private final ReplayDetector replayDetector;
    private final AuthRequest request;
    // Null if the values are spent whatever the policy says.
    private @Nullable Authorizer policy;
    private EngineResult.@Nullable Refused refusalWithoutSpending;

    SingleUseSpender(ReplayDetector replayDetector, AuthRequest request, @Nullable Authorizer policy) {
        this.replayDetector = replayDetector;
        this.request = request;
        this.policy = policy;
    }

    /** An approval is spent once its threshold is met, and a one-time code once it is seen. */
    void add(ConfiguredProvider configured, ProviderResult.Verified verified) {
        if (!verified.singleUse().isEmpty() && !configured.verifiesSignedHeaders()) {
            policy = null;
        }
    }

    /** Admits the context, if its values have not been used before. The result must pass through {@link #conclude}. */
    EngineResult admit(AuthContext context, List<SingleUse> singleUse) {
        EngineResult.Refused refusal = singleUse.isEmpty() ? null : refusalByPolicy(context);
        if (refusal != null) {
            // As after any authentication, no further provider is asked.
            refusalWithoutSpending = refusal;
            return new EngineResult.Admitted(context);
        }
        Optional<AuthError> replayError = replayDetector.markUsed(singleUse);
        return replayError.isPresent()
                ? new EngineResult.Refused(replayError.get())
                : new EngineResult.Admitted(context);
    }

    /** Spends a credential that came beside the caller's own. Returns the denial, if it cannot be recorded. */
    Optional<EngineResult> spendBeside(AuthContext caller, ProviderResult.Verified other) {
        if (refusalByPolicy(caller) != null || refusalByPolicy(other.context()) != null) {
            return Optional.empty();
        }
        // One at a time, or a used signature that someone has added would keep the others unspent.
        return other.singleUse().stream()
                .flatMap(value -> replayDetector.markUsed(List.of(value)).stream())
                .filter(error -> error.outcome() != Outcome.UNAUTHENTICATED)
                .findFirst()
                .map(outage -> new EngineResult.Refused(outage, caller));
    }

    EngineResult conclude(EngineResult result, DecisionTrace trace) {
        if (refusalWithoutSpending == null) {
            return result;
        }
        trace.addPolicyResult(refusalWithoutSpending);
        return refusalWithoutSpending;
    }

    private EngineResult.@Nullable Refused refusalByPolicy(AuthContext caller) {
        return policy != null
                        && policy.preview(caller, request, DecisionTrace.OFF) instanceof EngineResult.Refused refused
                ? refused
                : null;
    }
}
