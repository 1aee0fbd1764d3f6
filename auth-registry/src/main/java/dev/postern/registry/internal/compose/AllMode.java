package dev.postern.registry.internal.compose;

import dev.postern.Reason;
import dev.postern.spi.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Every provider must verify the caller, and their contexts are merged. */
public final class AllMode extends Mode {
    private final boolean requireEvery;
    private final boolean anyMayAuthorize;
    private final Merge merge;

    /** The mode with these settings. */
    public AllMode(boolean requireEvery, boolean anyMayAuthorize, Merge merge) {
        this.requireEvery = requireEvery;
        this.anyMayAuthorize = anyMayAuthorize;
        this.merge = merge;
    }

    @Override
    Optional<Result> decide(Round round) {
        List<Answer.Verified> verified = new ArrayList<>();
        Result missing = null;
        for (Member member : round.members()) {
            Answer answer = round.ask(member);
            if (answer instanceof Answer.Silent silent) {
                // Reported only once someone has answered: silence all round has a reason of its own.
                if (requireEvery && missing == null) {
                    missing = new Result.Refused(
                            Reason.MISSING_CREDENTIAL,
                            "The provider " + member.name() + " must verify every request, but " + silent.why());
                }
            } else if (missing != null) {
                return Optional.of(missing);
            } else if (answer instanceof Answer.Failed failed) {
                return Optional.of(Result.Refused.by(member, failed.error()));
            } else if (answer instanceof Answer.Verified one) {
                verified.add(one);
                if (!anyMayAuthorize && one.verdict() instanceof Verdict.Deny) {
                    return firstDenial(verified);
                }
            }
        }
        if (verified.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(
                missing != null
                        ? missing
                        : firstDenialUnlessOutweighed(verified).orElseGet(() -> admit(round, verified)));
    }

    @Override
    boolean needsEveryMember() {
        return requireEvery;
    }

    private static Optional<Result> firstDenialUnlessOutweighed(List<Answer.Verified> verified) {
        return verified.stream().anyMatch(one -> one.verdict() instanceof Verdict.Permit)
                ? Optional.empty()
                : firstDenial(verified);
    }

    private static Optional<Result> firstDenial(List<Answer.Verified> verified) {
        for (Answer.Verified one : verified) {
            if (one.verdict() instanceof Verdict.Deny deny) {
                return Optional.of(new Result.Refused(deny.error(), one.context()));
            }
        }
        return Optional.empty();
    }

    private Result admit(Round round, List<Answer.Verified> verified) {
        Result merged = merge.of(verified.stream().map(Answer.Verified::context).toList());
        return merged instanceof Result.Admitted admitted
                ? round.admit(
                        admitted.context(),
                        verified.stream()
                                .flatMap(one -> one.singleUse().stream())
                                .toList())
                : merged;
    }
}
