package dev.postern.registry.internal.compose;

import dev.postern.Outcome;
import dev.postern.spi.Verdict;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The first provider that verifies the caller, and does not deny the request, wins. */
public final class FirstMode extends Mode {
    private static final List<Outcome> LEAST_TELLING_FIRST = List.of(
            Outcome.UNAUTHENTICATED,
            Outcome.BAD_REQUEST,
            Outcome.INTERNAL,
            Outcome.MISCONFIGURED,
            Outcome.UNAVAILABLE,
            Outcome.THROTTLED,
            Outcome.UNAUTHORIZED);

    @Override
    Optional<Result> decide(Round round) {
        Result.Refused mostTelling = null;
        Answer.Verified anonymous = null;
        List<Member> members = round.members();
        for (int i = 0; i < members.size(); i++) {
            Member member = members.get(i);
            Answer answer = round.ask(member);
            if (answer instanceof Answer.Failed failed) {
                mostTelling = moreTelling(mostTelling, Result.Refused.by(member, failed.error()));
            } else if (answer instanceof Answer.Verified verified) {
                if (verified.verdict() instanceof Verdict.Deny deny) {
                    mostTelling = moreTelling(mostTelling, new Result.Refused(deny.error(), verified.context()));
                } else if (verified.context().isAnonymous()) {
                    // Held back until the others have spoken, so that a bad credential never passes for none.
                    anonymous = anonymous == null ? verified : anonymous;
                } else {
                    Result result = round.admit(verified.context(), verified.singleUse());
                    if (!(result instanceof Result.Refused refused)) {
                        return Optional.of(result);
                    }
                    mostTelling = moreTelling(mostTelling, refused);
                }
            }
        }
        if (mostTelling == null && anonymous != null) {
            return Optional.of(round.admit(anonymous.context(), anonymous.singleUse()));
        }
        return Optional.ofNullable(mostTelling);
    }

    @Override
    boolean needsEveryMember() {
        return false;
    }

    private static Result.Refused moreTelling(Result.@Nullable Refused earlier, Result.Refused later) {
        return earlier != null && rank(earlier) > rank(later) ? earlier : later;
    }

    private static int rank(Result.Refused refusal) {
        return LEAST_TELLING_FIRST.indexOf(refusal.error().outcome());
    }
}
