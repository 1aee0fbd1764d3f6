package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Reason;
import dev.postern.Restriction;
import dev.postern.registry.internal.meter.Allowances;
import dev.postern.registry.internal.policy.Policy;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What a verified caller may do: the credential's restrictions, then the policy, and then its rate limit. */
public record Authorizer(Optional<Policy> policy, Allowances allowances) {
    Result authorize(AuthContext context, AuthRequest request, Trace trace) {
        Result result = preview(context, request, trace);
        return result instanceof Result.Admitted admitted ? charge(admitted, Restriction.Limit.REQUESTS, 1) : result;
    }

    /** All but the rate limit. */
    public Result preview(AuthContext context, AuthRequest request, Trace trace) {
        List<Restriction> restrictions = context.restrictions();
        for (int i = 0; i < restrictions.size(); i++) {
            Restriction restriction = restrictions.get(i);
            if (!restriction.permits(request)) {
                return new Result.Refused(
                        AuthError.of(Reason.OUT_OF_SCOPE, "The credential is restricted to " + restriction), context);
            }
        }
        return policy.isPresent() ? judge(policy.get(), context, request, trace) : new Result.Admitted(context);
    }

    private static Result judge(Policy policy, AuthContext context, AuthRequest request, Trace trace) {
        try {
            Result result = policy.judge(context, request);
            trace.judged(result);
            return result;
        } catch (RuntimeException e) {
            return new Result.Refused(Faults.denial("The policy", e), context);
        }
    }

    /** The caller's roles, with all that they inherit. */
    public Set<String> rolesOf(AuthContext context) {
        return policy.isPresent() ? policy.get().rolesOf(context) : context.roles();
    }

    /** The admission, if the context's limits of this name have the amount left. */
    public Result charge(Result.Admitted admitted, String limit, long amount) {
        try {
            Optional<AuthError> excess = allowances.charge(admitted.context(), limit, amount);
            return excess.isPresent() ? new Result.Refused(excess.get(), admitted.context()) : admitted;
        } catch (RuntimeException e) {
            return new Result.Refused(Faults.denial("The store", e), admitted.context());
        }
    }
}
