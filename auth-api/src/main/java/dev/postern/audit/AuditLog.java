package dev.postern.audit;

import dev.postern.Page;
import dev.postern.store.Store;
import dev.postern.store.StoreException;

/** A sink that can be searched. A {@link Store} that implements this can serve as {@code audit.database}. */
public interface AuditLog extends AuditSink {
    /**
     * One page of the events that match, newest first. They hold what {@link AuditEvent#fields} does.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     * @throws StoreException if the log is out of reach
     */
    Page<AuditEvent> search(AuditQuery query, String after, int limit);
}
