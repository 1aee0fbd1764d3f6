package dev.postern.registry.internal.compose;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Bytes;
import dev.postern.Origin;
import dev.postern.Reason;
import dev.postern.spi.SingleUse;
import dev.postern.store.Reprieve;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The checks on a verified context that need the clock or the store, and that no provider's cache can skip. */
public final class Ledger {
    private static final String SPENT = "postern.spent";
    private static final int FORMAT = 1;
    // Covers the time between a provider's look at the clock and the store's, and clocks that differ between nodes.
    private static final Duration MARGIN = Duration.ofMinutes(1);

    private final Store store;
    private final Map<String, Member> members;
    private final InstantSource clock;

    /** A ledger in the store, which asks the members about their configured credentials. */
    public Ledger(Store store, List<Member> members, InstantSource clock) {
        this.members = members.stream().collect(toMap(Member::name, member -> member));
        this.store = store;
        this.clock = clock;
    }

    /** Why the context no longer holds: its time is over, or a record behind it has changed. */
    public Optional<AuthError> lapseOf(AuthContext context) {
        Optional<Instant> expiry = context.expiresAt();
        if (expiry.isPresent() && Expiry.hasPassed(expiry.get(), clock)) {
            return Optional.of(AuthError.of(Reason.EXPIRED, "The credential expired at " + expiry.get()));
        }
        try {
            for (Origin origin : context.origins()) {
                if (!holds(origin, context)) {
                    return Optional.of(AuthError.of(
                            Reason.REVOKED,
                            "The credential rests on a record in " + origin.collection()
                                    + " that has changed or is gone"));
                }
            }
            return Optional.empty();
        } catch (RuntimeException e) {
            return Optional.of(Faults.denial("The store", e));
        }
    }

    private boolean holds(Origin origin, AuthContext context) {
        Optional<String> provider = origin.provider();
        if (provider.isPresent()) {
            Member member = members.get(provider.get());
            return member != null && member.provider().stillHolds(origin);
        }
        Optional<StoredRecord> stored = store.get(origin.collection(), origin.key());
        if (stored.isEmpty() || stored.get().version() == origin.version()) {
            return stored.isPresent();
        }
        // An origin that is newer than the record was written by another node, a moment ago.
        return stored.get().version() < origin.version()
                ? store.commit(List.of(Write.check(origin.collection(), origin.key(), origin.version())))
                        .isPresent()
                : Reprieve.covers(context, stored.get(), store);
    }

    /** Spends all the values or none, and says why not. */
    Optional<AuthError> spend(List<SingleUse> values) {
        if (values.isEmpty()) {
            return Optional.empty();
        }
        try {
            Map<String, Instant> expiries = new LinkedHashMap<>();
            for (SingleUse value : values) {
                if (!clock.instant().isBefore(value.expiresAt())) {
                    return Optional.of(
                            AuthError.of(Reason.EXPIRED, "A single-use value expired at " + value.expiresAt()));
                }
                expiries.merge(keyOf(value), value.expiresAt(), (a, b) -> a.isAfter(b) ? a : b);
            }
            List<Write> marks = new ArrayList<>();
            expiries.forEach((key, expiry) -> marks.add(Write.insert(
                    SPENT, key, StoredValue.of(FORMAT, Bytes.of("")).until(expiry.plus(MARGIN)))));
            return store.commit(marks).isPresent()
                    ? Optional.empty()
                    : Optional.of(
                            AuthError.of(Reason.REPLAYED, "The request holds a single-use value that was used before"));
        } catch (RuntimeException e) {
            return Optional.of(Faults.denial("The store", e));
        }
    }

    private static String keyOf(SingleUse value) {
        String unambiguous = value.namespace().length() + ":" + value.namespace() + value.value();
        return Bytes.sha256(unambiguous.getBytes(UTF_8)).toHex();
    }
}
