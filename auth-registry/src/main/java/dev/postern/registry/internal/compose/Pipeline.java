package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.registry.internal.meter.Throttle;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One version of the configuration, ready to decide. It is immutable, and a reload replaces it whole.
 *
 * @param failFast whether a request that no provider answers is denied, rather than admitted as anonymous
 */
public record Pipeline(
        List<Member> members,
        Mode mode,
        boolean failFast,
        Limits limits,
        Optional<Throttle> throttle,
        Ledger ledger,
        Authorizer authorizer) {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");
    private static final AuthContext NOBODY =
            AuthContext.anonymous().provider("registry").build();

    /** Both halves. */
    public Result check(AuthRequest request, Trace trace) {
        Result result = authenticate(request, trace);
        return result instanceof Result.Admitted admitted
                ? authorizer.authorize(admitted.context(), request, trace)
                : result;
    }

    /** The limits, the throttle, and then the providers with their verdicts. */
    public Result authenticate(AuthRequest request, Trace trace) {
        Optional<AuthError> breach = limits.breachBy(request);
        if (breach.isPresent()) {
            return new Result.Refused(breach.get());
        }
        Round round = new Round(members, request.withBodyLimit(limits.bodyBytes()), ledger, trace);
        return throttle.isPresent() && request.source().isPresent()
                ? throttled(round, throttle.get(), request.source().get())
                : decide(round);
    }

    private Result throttled(Round round, Throttle by, InetAddress source) {
        try {
            Optional<AuthError> objection = by.objectionTo(source);
            if (objection.isPresent()) {
                return new Result.Refused(objection.get());
            }
            Result result = decide(round);
            if (round.failed(result)) {
                by.failed(source);
            }
            return result;
        } catch (RuntimeException e) {
            return new Result.Refused(Faults.denial("The throttle", e));
        }
    }

    private Result decide(Round round) {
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
    public Result authorize(AuthContext context, AuthRequest request, Trace trace) {
        Optional<AuthError> lapse = ledger.lapseOf(context);
        return lapse.isPresent()
                ? new Result.Refused(lapse.get(), context)
                : authorizer.authorize(context, request, trace);
    }
}
