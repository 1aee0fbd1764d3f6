package dev.postern.registry.internal.engine.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Bytes;
import dev.postern.spi.SingleUse;
import dev.postern.store.Store;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Used values in the store, for a registry without Redis. */
public final class StoredValues implements UsedValues {
    /** The store's collection of used values. */
    public static final String SPENT = "postern.spent";
    // Covers the time between a provider's look at the clock and the store's, and clocks that differ between nodes.
    static final Duration MARGIN = Duration.ofMinutes(1);

    private static final StoredValue EMPTY = StoredValue.of(1, Bytes.of(""));

    private final Store store;
    private final Handover handover;
    private final ExpiryLeases leases;

    /** The values in this store. */
    public StoredValues(Store store) {
        this.store = store;
        handover = new Handover(store);
        leases = new ExpiryLeases(store);
    }

    @Override
    public boolean add(List<SingleUse> values) {
        if (!insert(store, values)) {
            return false;
        }
        // After the commit, so that a handover which this node has yet to see will find the values.
        if (handover.hasBegun()) {
            values.forEach(value -> leases.require("store", value));
        }
        return true;
    }

    static boolean insert(Store store, List<SingleUse> values) {
        List<Write> writes = new ArrayList<>();
        expiriesOf(values).forEach((key, expiry) -> writes.add(Write.insert(SPENT, key, EMPTY.until(expiry))));
        return store.commit(writes).isPresent();
    }

    /** The hash of each value, and until when it must be remembered. */
    static Map<String, Instant> expiriesOf(List<SingleUse> values) {
        Map<String, Instant> expiries = new LinkedHashMap<>();
        for (SingleUse value : values) {
            String unambiguous = value.namespace().length() + ":" + value.namespace() + value.value();
            expiries.merge(
                    Bytes.sha256(unambiguous.getBytes(UTF_8)).toHex(),
                    value.expiresAt().plus(MARGIN),
                    (a, b) -> a.isAfter(b) ? a : b);
        }
        return expiries;
    }
}
