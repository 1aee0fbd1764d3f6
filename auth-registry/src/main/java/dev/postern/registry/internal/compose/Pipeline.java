package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Reason;
import dev.postern.Restriction;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One version of the configuration, ready to decide. It is immutable, and a reload replaces it whole.
 *
 * @param failFast whether a request that no provider answers is denied, rather than admitted as anonymous
 */
public record Pipeline(List<Member> members, Mode mode, boolean failFast, Limits limits, Ledger ledger) {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");
    private static final AuthContext NOBODY =
            AuthContext.anonymous().provider("registry").build();

    /** Both halves. */
    public Result check(AuthRequest request, Trace trace) {
        Result result = authenticate(request, trace);
        return result instanceof Result.Admitted admitted ? restrict(admitted, request) : result;
    }

    /** The limits, and then the providers with their verdicts. */
    public Result authenticate(AuthRequest request, Trace trace) {
        Optional<AuthError> breach = limits.breachBy(request);
        if (breach.isPresent()) {
            return new Result.Refused(breach.get());
        }
        Round round = new Round(members, request.withBodyLimit(limits.bodyBytes()), ledger, trace);
        return mode.decide(round).orElseGet(() -> nobodyAnswered(round));
    }

    private Result nobodyAnswered(Round round) {
        AuthError error = round.unanswered();
        if (failFast) {
            return new Result.Refused(error);
        }
        LOG.warn("{}. It is admitted as anonymous, because fail_fast_on_misconfig is false", error.message());
        return new Result.Admitted(NOBODY);
    }

    /** What holds for a context whoever verified it, and however long ago. */
    public Result authorize(AuthContext context, AuthRequest request) {
        Optional<AuthError> lapse = ledger.lapseOf(context);
        return lapse.isPresent()
                ? new Result.Refused(lapse.get(), Optional.of(context))
                : restrict(new Result.Admitted(context), request);
    }

    private static Result restrict(Result.Admitted admitted, AuthRequest request) {
        for (Restriction restriction : admitted.context().restrictions()) {
            if (!restriction.permits(request)) {
                return new Result.Refused(
                        AuthError.of(Reason.OUT_OF_SCOPE, "The credential is restricted to " + restriction),
                        Optional.of(admitted.context()));
            }
        }
        return admitted;
    }
}
