package dev.postern.session;

import dev.postern.AuthContext;
import dev.postern.RefusedException;
import dev.postern.audit.Actor;
import dev.postern.store.StoreException;

/**
 * Opens and ends the sessions of a {@code session} provider. Each change is audited, and any method throws a
 * {@link StoreException} if the store is out of reach.
 *
 * <pre>{@code
 * OpenedSession opened = auth.provider(Sessions.class).exchange(Actor.of(caller, request));
 * }</pre>
 */
public interface Sessions {
    /**
     * Opens a session for a caller whom the registry has just admitted. It has that caller's rights and limits, and ends no
     * later than the caller's credential. Its scope is the one that the credential names, if it names exactly one.
     *
     * @throws RefusedException if the credential is not {@linkplain AuthContext#isExchangeable exchangeable}, is itself a
     *     session, or no longer holds
     */
    OpenedSession exchange(Actor caller);

    /**
     * {@link #exchange(Actor)}, in a scope that the host knows the caller to belong to. Never take it from the request.
     *
     * @throws RefusedException also if the credential names other scopes and not this one
     */
    OpenedSession exchange(Actor caller, String scope);

    /** Ends the session that the caller presented, and says whether there was one. */
    boolean logOut(Actor caller);

    /** What this caller may see and end: all sessions for a global admin, a scope's for its admin, and else the caller's own. */
    SessionSet visibleTo(Actor caller);

    /** Every session, for someone whom the host has authorized by its own means. */
    SessionSet all(Actor operator);
}
