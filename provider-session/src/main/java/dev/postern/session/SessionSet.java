package dev.postern.session;

import dev.postern.Page;
import dev.postern.store.Store;

/** Some of the live sessions, as one actor may handle them. It is immutable, and only the provider implements it. */
public interface SessionSet {
    /** Those of these that belong to the scope. */
    SessionSet inScope(String scope);

    /** Those of these that belong to the principal. */
    SessionSet of(String principal);

    /**
     * One page. It may be short, or empty, and still not be the last.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    Page<Session> list(String after, int limit);

    /** Ends the session with this id, and says whether it was one of these. */
    boolean revoke(String id);

    /** Ends all of these, and says how many there were. */
    int revokeAll();
}
