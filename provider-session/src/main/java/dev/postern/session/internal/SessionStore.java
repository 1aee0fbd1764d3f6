package dev.postern.session.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Origin;
import dev.postern.Page;
import dev.postern.session.Session;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Sessions in the store. Each has a record that never changes, on which contexts rest; one of its last use, which expires when
 * it has been idle too long; and entries in an index, by principal and by scope.
 */
final class SessionStore {
    static final String BY_PRINCIPAL = "p/";

    private static final String SESSIONS = "postern.sessions";
    private static final String USES = "postern.sessions.used";
    private static final String INDEX = "postern.sessions.index";
    private static final int FORMAT = 1;

    private final Store store;
    private final Duration idle;

    /** A session that is in the store, and has not been idle for too long. */
    record Live(SessionRecord session, Origin origin, Instant lastUsedAt, long useVersion) implements Session {
        @Override
        public String id() {
            return session.id();
        }

        @Override
        public AuthContext caller() {
            return session.caller();
        }

        @Override
        public Optional<String> scope() {
            return session.scope();
        }

        @Override
        public Instant createdAt() {
            return session.createdAt();
        }

        @Override
        public Instant expiresAt() {
            return session.expiresAt();
        }
    }

    SessionStore(Store store, Duration idle) {
        this.store = store;
        this.idle = idle;
    }

    /** The id of the session that the caller presented. */
    static Optional<String> idOf(AuthContext caller) {
        return caller.origins().stream()
                .filter(origin -> origin.collection().equals(SESSIONS))
                .map(Origin::key)
                .findFirst();
    }

    static String byPrincipal(String principal) {
        return BY_PRINCIPAL + Bytes.sha256(principal.getBytes(UTF_8)).toHex() + "/";
    }

    static String byScope(String scope) {
        return "s/" + Bytes.sha256(scope.getBytes(UTF_8)).toHex() + "/";
    }

    private static Stream<String> entriesOf(SessionRecord session) {
        String oldestFirst = HexFormat.of().toHexDigits(session.createdAt().toEpochMilli()) + "/" + session.id();
        return Stream.concat(
                        Stream.of(byPrincipal(session.caller().principal())),
                        session.scope().map(SessionStore::byScope).stream())
                .map(prefix -> prefix + oldestFirst);
    }

    Live add(SessionRecord session) {
        List<Write> writes = new ArrayList<>(List.of(
                Write.insert(SESSIONS, session.id(), SessionJson.write(session)),
                Write.put(USES, session.id(), use(session, session.createdAt()))));
        entriesOf(session)
                .forEach(entry -> writes.add(Write.put(
                        INDEX, entry, StoredValue.of(FORMAT, Bytes.of("")).until(session.expiresAt()))));
        long version = store.commit(writes).orElseThrow(() -> new StoreException("a new session's id is taken"));
        return new Live(session, new Origin(SESSIONS, session.id(), version), session.createdAt(), version);
    }

    private StoredValue use(SessionRecord session, Instant time) {
        return StoredValue.of(FORMAT, Bytes.of(time.toString()))
                .until(Collections.min(List.of(time.plus(idle), session.expiresAt())));
    }

    Optional<SessionRecord> find(String id) {
        return store.get(SESSIONS, id).map(SessionJson::read);
    }

    Optional<Live> live(String id, Instant now) {
        return store.get(SESSIONS, id)
                .flatMap(stored -> store.get(USES, id)
                        .map(use -> new Live(
                                SessionJson.read(stored),
                                stored.asOrigin(),
                                Instant.parse(new String(use.value().data().toArray(), UTF_8)),
                                use.version()))
                        // The idle time may have been shortened since.
                        .filter(live -> now.isBefore(live.lastUsedAt().plus(idle))));
    }

    /** Records a use, unless another request has just done so or the session has just ended. */
    void touch(Live live, Instant now) {
        store.commit(
                List.of(Write.put(USES, live.id(), use(live.session(), now)).ifVersion(live.useVersion())));
    }

    /** One page of the ids under a prefix of the index, oldest first. */
    Page<String> ids(String prefix, String after, int limit) {
        List<String> entries = store.list(INDEX, prefix, after, limit).stream()
                .map(StoredRecord::key)
                .toList();
        return new Page<>(
                entries.stream()
                        .map(entry -> entry.substring(entry.lastIndexOf('/') + 1))
                        .toList(),
                entries.size() < limit ? Optional.empty() : Optional.of(entries.get(limit - 1)));
    }

    void remove(List<SessionRecord> sessions) {
        List<Write> writes = new ArrayList<>();
        for (SessionRecord session : sessions) {
            writes.addAll(List.of(Write.delete(SESSIONS, session.id()), Write.delete(USES, session.id())));
            entriesOf(session).forEach(entry -> writes.add(Write.delete(INDEX, entry)));
        }
        if (!writes.isEmpty()) {
            store.commit(writes);
        }
    }
}
