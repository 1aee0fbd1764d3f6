package dev.postern.session.internal;

import dev.postern.Outcome;
import dev.postern.Page;
import dev.postern.Resource;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.session.Session;
import dev.postern.session.SessionSet;
import dev.postern.spi.ProviderContext;
import dev.postern.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Lists and ends the sessions of a selection. */
record SelectedSessions(Selection selection, Actor actor, SessionStore store, ProviderContext context)
        implements SessionSet {
    private static final int BATCH = 100;

    @Override
    public SessionSet inScope(String scope) {
        return new SelectedSessions(selection.inScopes(Set.of(scope)), actor, store, context);
    }

    @Override
    public SessionSet of(String principal) {
        return new SelectedSessions(selection.of(principal), actor, store, context);
    }

    @Override
    public Page<Session> list(String after, int limit) {
        Page<String> ids = store.ids(selection.indexPrefix(), after, limit);
        return new Page<>(
                ids.items().stream().<Session>flatMap(id -> live(id).stream()).toList(), ids.next());
    }

    private Optional<SessionStore.Live> live(String id) {
        return store.live(id, context.clock().instant())
                .filter(live -> includes(live.session()))
                .filter(live -> context.lapseOf(live.session().context(live.origin()))
                        .filter(lapse -> lapse.outcome() == Outcome.UNAUTHENTICATED)
                        .isEmpty());
    }

    private boolean includes(SessionRecord session) {
        return session.opener().equals(context.name()) && selection.includes(session);
    }

    @Override
    public boolean revoke(String id) {
        return SessionRecord.isId(id) && end(List.of(id), "session.revoked") > 0;
    }

    @Override
    public int revokeAll() {
        int count = 0;
        for (Optional<String> after = Optional.of(""); after.isPresent(); ) {
            Page<String> ids = store.ids(selection.indexPrefix(), after.get(), BATCH);
            count += end(ids.items(), "session.revoked");
            after = ids.next();
        }
        return count;
    }

    /** Removes those that are selected, dead or not, and says how many were alive. */
    int end(List<String> ids, String event) {
        List<SessionRecord> selected = ids.stream()
                .flatMap(id -> store.find(id).stream())
                .filter(this::includes)
                .toList();
        List<SessionRecord> alive = selected.stream()
                .filter(session -> live(session.id()).isPresent())
                .toList();
        store.remove(selected);
        alive.forEach(session -> announce(event, session));
        return alive.size();
    }

    /** Keeps one caller from filling the store: dead sessions go first, and then the oldest. */
    void trimTo(int most) {
        List<String> indexed = new ArrayList<>();
        for (Optional<String> after = Optional.of(""); after.isPresent(); ) {
            Page<String> page = store.ids(selection.indexPrefix(), after.get(), Store.MAX_PAGE);
            indexed.addAll(page.items());
            after = page.next();
        }
        if (indexed.size() > most) {
            // The index holds other providers' sessions too.
            List<String> ids = indexed.stream()
                    .filter(id -> store.find(id).filter(this::includes).isPresent())
                    .toList();
            List<String> deadFirst =
                    ids.stream().collect(Collectors.partitioningBy(id -> live(id).isPresent())).values().stream()
                            .flatMap(List::stream)
                            .toList();
            end(deadFirst.subList(0, Math.max(0, Math.min(BATCH, ids.size() - most))), "session.displaced");
        }
    }

    void announce(String type, SessionRecord session) {
        AuditEvent.Builder event = actor.did(
                        type,
                        Resource.of("session", session.id()),
                        context.clock().instant())
                .detail("principal", session.caller().principal());
        session.scope().ifPresent(scope -> event.detail("scope", scope));
        context.audit().record(event.build());
    }
}
