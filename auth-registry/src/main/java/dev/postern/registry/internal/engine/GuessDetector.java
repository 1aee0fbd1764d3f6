package dev.postern.registry.internal.engine;

import dev.postern.AuthRequest;
import dev.postern.Outcome;
import dev.postern.Reason;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Tells the throttle, from the providers' results for one request, whether that request held a wrong guess. */
final class GuessDetector {
    // A caller who is told one of these has no credential, or has shown a real one.
    private static final Set<Reason> NOT_GUESSES = Set.of(
            Reason.MISSING_CREDENTIAL,
            Reason.EXPIRED,
            Reason.REVOKED,
            Reason.DISABLED,
            Reason.OTP_REQUIRED,
            Reason.INSUFFICIENT_USER_AUTHENTICATION);

    private boolean invalidCredential;
    private boolean otherGuess;
    private boolean unverifiedJwt;
    private boolean unknownSession;
    private boolean passesThrottle;

    void add(ConfiguredProvider configured, AuthRequest request, ProviderResult result) {
        passesThrottle |= result instanceof ProviderResult.Verified && configured.passesThrottle();
        if (!(result instanceof ProviderResult.Failed failed)) {
            return;
        }
        Reason reason = failed.error().reason();
        if (!reason.equals(Reason.INVALID_CREDENTIAL)) {
            // Of the providers that share an issuer, all but one fail to verify a real token.
            boolean readsJwt = configured.acceptsJwts() && !configured.isSelected(request, true);
            unverifiedJwt |= readsJwt && isGuess(reason);
            otherGuess |= !readsJwt && isGuess(reason);
        } else if (configured.passesThrottle()) {
            // A session that has ended is deleted, and none can be guessed.
            unknownSession = true;
        } else {
            invalidCredential = true;
        }
    }

    private static boolean isGuess(Reason reason) {
        return reason.outcome() == Outcome.UNAUTHENTICATED && !NOT_GUESSES.contains(reason);
    }

    /** Whether a credential that cannot be guessed, such as a session or a webhook's signature, was verified. */
    boolean passesThrottle() {
        return passesThrottle;
    }

    /** Whether the request counts as a failed authentication. A second credential must not hide a wrong guess. */
    boolean heldGuess(EngineResult result, BooleanSupplier hasSeveralCredentials) {
        if (result instanceof EngineResult.Refused refused) {
            Reason reason = refused.error().reason();
            return invalidCredential
                    || otherGuess
                    || (unverifiedJwt && (unknownSession || hasSeveralCredentials.getAsBoolean()))
                    || (isGuess(reason) && !(unknownSession && reason.equals(Reason.INVALID_CREDENTIAL)));
        }
        // A session in a cookie is not among the request's credentials.
        return invalidCredential && (passesThrottle || hasSeveralCredentials.getAsBoolean());
    }
}
