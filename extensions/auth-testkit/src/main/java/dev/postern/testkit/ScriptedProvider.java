package dev.postern.testkit;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.Verdict;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;

/**
 * A provider that gives the same answer to every request, for testing how a host composes providers and handles each
 * outcome.
 *
 * <pre>{@code
 * AuthRegistry.builder().provider("sso", ScriptedProvider.that(Behavior.IS_UNAVAILABLE).accepting(CredentialKind.JWT))
 * }</pre>
 */
public final class ScriptedProvider implements AuthProvider {
    /** What a scripted provider does. */
    public enum Behavior {
        /** Verifies the caller, and has no opinion on the request. */
        VERIFIES,
        /** Verifies the caller, and permits the request. */
        PERMITS,
        /** Verifies the caller, and denies the request as {@link Reason#INSUFFICIENT_SCOPE}. */
        DENIES,
        /** Abstains. */
        ABSTAINS,
        /** Fails with {@link Reason#INVALID_CREDENTIAL}. */
        REJECTS,
        /** Fails with an outcome of {@link Outcome#THROTTLED}. */
        THROTTLES,
        /** Fails with {@link Reason#KEYS_UNAVAILABLE}. */
        IS_UNAVAILABLE,
        /** Throws. */
        THROWS,
        /** Returns null. */
        RETURNS_NULL
    }

    private final Behavior behavior;
    private final Set<CredentialKind> kinds;
    private final AuthContext caller;
    private final LongAdder calls = new LongAdder();

    private ScriptedProvider(Behavior behavior, Set<CredentialKind> kinds, AuthContext caller) {
        this.behavior = requireNonNull(behavior, "behavior");
        this.kinds = Collections.unmodifiableSet(EnumSet.copyOf(kinds));
        this.caller = requireNonNull(caller, "caller");
    }

    /** A provider that accepts every kind of credential, but not their absence. Its caller is {@code alice}. */
    public static ScriptedProvider that(Behavior behavior) {
        return new ScriptedProvider(
                behavior,
                EnumSet.complementOf(EnumSet.of(CredentialKind.NONE)),
                AuthContext.of("alice").build());
    }

    /** A copy that accepts only these kinds. */
    public ScriptedProvider accepting(CredentialKind first, CredentialKind... more) {
        return new ScriptedProvider(behavior, EnumSet.of(first, more), caller);
    }

    /** A copy that verifies this caller, if it verifies anyone. */
    public ScriptedProvider as(AuthContext caller) {
        return new ScriptedProvider(behavior, kinds, caller);
    }

    /** What it does. */
    public Behavior behavior() {
        return behavior;
    }

    /** Whom it verifies, if it verifies anyone. */
    public AuthContext caller() {
        return caller;
    }

    /** How often it has been asked to authenticate. */
    public long calls() {
        return calls.sum();
    }

    @Override
    public Set<CredentialKind> accepts() {
        return kinds;
    }

    @Override
    @SuppressWarnings("NullAway") // Returning null is one of the faults that it plays.
    public Authentication authenticate(AuthRequest request) {
        calls.increment();
        return switch (behavior) {
            case VERIFIES, PERMITS, DENIES -> Authentication.verified(caller);
            case ABSTAINS -> Authentication.abstained("it is scripted to abstain");
            case REJECTS -> Authentication.failed(Reason.INVALID_CREDENTIAL, "The provider is scripted to reject");
            case THROTTLES ->
                Authentication.failed(
                        new Reason(Outcome.THROTTLED, "rate_limited"), "The provider is scripted to throttle");
            case IS_UNAVAILABLE ->
                Authentication.failed(Reason.KEYS_UNAVAILABLE, "The provider is scripted to be unavailable");
            case THROWS -> throw new IllegalStateException("The provider is scripted to throw");
            case RETURNS_NULL -> null;
        };
    }

    @Override
    public Verdict authorize(AuthContext context, AuthRequest request) {
        return switch (behavior) {
            case PERMITS -> Verdict.permit();
            case DENIES -> Verdict.deny(Reason.INSUFFICIENT_SCOPE, "The provider is scripted to deny");
            default -> Verdict.noOpinion();
        };
    }

    @Override
    public String toString() {
        return behavior + " " + kinds + " as " + (caller.isAnonymous() ? "nobody" : caller.principal());
    }
}
