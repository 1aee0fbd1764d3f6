package dev.postern.registry.internal.engine;

import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.spi.Verdict;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** {@code mode: first}: the first provider that verifies the caller, and does not deny the request, wins. */
public final class FirstSuccessMode extends CompositionMode {
    private static final List<Outcome> LEAST_INFORMATIVE_FIRST = List.of(
            Outcome.UNAUTHENTICATED,
            Outcome.BAD_REQUEST,
            Outcome.INTERNAL,
            Outcome.MISCONFIGURED,
            Outcome.UNAVAILABLE,
            Outcome.THROTTLED,
            Outcome.UNAUTHORIZED);
    // The ways in which a token fails before a key has verified it, from the earliest to the latest.
    private static final List<Reason> UNVERIFIED =
            List.of(Reason.ALGORITHM_NOT_ALLOWED, Reason.UNKNOWN_KEY, Reason.BAD_SIGNATURE);

    @Override
    Optional<EngineResult> decide(AuthenticationAttempt attempt) {
        EngineResult.Refused mostInformative = null;
        ProviderResult.Verified anonymous = null;
        int furthest = 0;
        List<ConfiguredProvider> configuredProviders = attempt.configuredProviders();
        for (int i = 0; i < configuredProviders.size(); i++) {
            ConfiguredProvider configured = configuredProviders.get(i);
            ProviderResult providerResult = attempt.authenticate(configured);
            if (providerResult instanceof ProviderResult.Failed failed) {
                // Of the providers that share an issuer, the one whose key verified the token knows what is wrong with
                // it.
                if (configured.acceptsJwts()) {
                    int progress = progressOf(failed.error().reason());
                    if (progress < furthest) {
                        continue;
                    }
                    furthest = progress;
                }
                mostInformative = moreInformative(mostInformative, EngineResult.Refused.by(configured, failed.error()));
            } else if (providerResult instanceof ProviderResult.Verified verified) {
                if (verified.verdict() instanceof Verdict.Deny deny) {
                    mostInformative = moreInformative(
                            mostInformative, new EngineResult.Refused(deny.error(), verified.context()));
                } else if (verified.context().isAnonymous()) {
                    // Deferred until the other providers have run, so that an invalid credential is never treated as no
                    // credential.
                    anonymous = anonymous == null ? verified : anonymous;
                } else {
                    EngineResult result = attempt.admit(verified.context(), verified.singleUse());
                    if (!(result instanceof EngineResult.Refused refused)) {
                        return Optional.of(attempt.spendOtherCredentials(configured, verified.context())
                                .orElse(result));
                    }
                    mostInformative = moreInformative(mostInformative, refused);
                }
            }
        }
        if (mostInformative == null && anonymous != null) {
            return Optional.of(attempt.admit(anonymous.context(), anonymous.singleUse()));
        }
        return Optional.ofNullable(mostInformative);
    }

    @Override
    boolean needsEveryProvider() {
        return false;
    }

    private static EngineResult.Refused moreInformative(
            EngineResult.@Nullable Refused earlier, EngineResult.Refused later) {
        return earlier != null && rank(earlier) > rank(later) ? earlier : later;
    }

    private static int progressOf(Reason reason) {
        return UNVERIFIED.contains(reason) ? UNVERIFIED.indexOf(reason) : UNVERIFIED.size();
    }

    private static int rank(EngineResult.Refused refusal) {
        return LEAST_INFORMATIVE_FIRST.indexOf(refusal.error().outcome());
    }
}
