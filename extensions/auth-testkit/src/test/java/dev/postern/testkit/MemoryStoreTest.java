package dev.postern.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.postern.Bytes;
import dev.postern.registry.MemoryStore;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.Test;

class MemoryStoreTest extends StoreContract {
    private static final StoredValue KILOBYTE = StoredValue.of(1, Bytes.of(new byte[1000]));

    private final MovableClock clock = MovableClock.at(Instant.EPOCH);

    @Override
    protected Store emptyStore(InstantSource clock) {
        return new MemoryStore(clock);
    }

    @Test
    void aFullCollectionRefusesWritesKeepsWhatItHasAndCrowdsOutNoOther() {
        Store store = new MemoryStore(clock, 2000);
        store.commit(List.of(Write.put("nonces", "a", KILOBYTE.until(Instant.ofEpochSecond(10)))));
        List<Write> more = List.of(Write.put("revoked", "r", KILOBYTE), Write.put("nonces", "b", KILOBYTE));

        assertThatExceptionOfType(StoreException.class).isThrownBy(() -> store.commit(more));
        assertThat(store.get("nonces", "a")).isPresent();
        assertThat(store.get("revoked", "r")).isEmpty();
        assertThat(store.commit(more.subList(0, 1))).isPresent();

        clock.advance(Duration.ofSeconds(10));
        assertThat(store.commit(more)).isPresent();
    }

    @Test
    void aReaderWhoFellBehindTheFeedIsToldSo() {
        Store store = new MemoryStore(clock);
        for (int i = 0; i < 20_000; i++) {
            store.commit(List.of(Write.put("things", "k", KILOBYTE)));
        }

        assertThat(store.changesSince(0, 10)).isEmpty();
        assertThat(store.changesSince(19_999, 10).orElseThrow().keys()).hasSize(1);
    }
}
