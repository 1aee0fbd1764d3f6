package dev.postern.sealing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.Bytes;
import dev.postern.ConfigException;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.MemoryStore;
import dev.postern.spi.Sealer;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SealingTest {
    private static final Secret FIRST = Secret.of("1".repeat(64));
    private static final Secret SECOND = Secret.of("2".repeat(64));
    private static final Secret PLAIN = Secret.of("a database's password");

    private final Store store = new MemoryStore(InstantSource.system());
    private final List<AuditEvent> events = new ArrayList<>();

    private AuthRegistry registry(Map<String, Object> masterKey) {
        return AuthRegistry.builder()
                .variables(Map.of())
                .store(store)
                .auditSink(events::add)
                .set("providers", List.of())
                .set("master_key", masterKey)
                .build();
    }

    private Sealer sealer(Map<String, Object> masterKey) {
        try (AuthRegistry auth = registry(masterKey)) {
            return auth.sealer().orElseThrow();
        }
    }

    @Test
    void aSecretOpensOnlyUnalteredAndInItsPlace() {
        Bytes sealed = sealer(Map.of("file", FIRST)).seal(PLAIN, "here");
        Sealer restarted = sealer(Map.of("file", FIRST));
        byte[] altered = sealed.toArray();
        altered[altered.length - 1] ^= 1;

        assertThat(restarted.open(sealed, "here")).isEqualTo(PLAIN);
        assertThatThrownBy(() -> restarted.open(sealed, "there")).isInstanceOf(StoreException.class);
        assertThatThrownBy(() -> restarted.open(Bytes.of(altered), "here")).isInstanceOf(StoreException.class);
    }

    @Test
    void aWrongMasterKeyStopsStartUpAndHarmsNothing() {
        Bytes sealed = sealer(Map.of("file", FIRST)).seal(PLAIN, "here");

        assertThatThrownBy(() -> registry(Map.of("file", SECOND)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("another master key");
        assertThatThrownBy(() -> registry(Map.of("file", Secret.of("short")))).hasMessageContaining("32 random bytes");
        assertThatThrownBy(() -> registry(Map.of("file", FIRST, "passphrase", FIRST)))
                .hasMessageContaining("either");
        assertThat(sealer(Map.of("file", FIRST)).open(sealed, "here")).isEqualTo(PLAIN);
    }

    @Test
    void aPassphraseIsTwelveCharactersThatCanBeRead() {
        byte[] undecodable = new byte[32];
        Arrays.fill(undecodable, (byte) 0xE9);

        assertThatThrownBy(() -> registry(Map.of("passphrase", Secret.of(undecodable))))
                .hasMessageContaining("not UTF-8");
        assertThatThrownBy(() -> registry(Map.of("passphrase", Secret.of("合言葉だ"))))
                .hasMessageContaining("12 characters");
    }

    @Test
    void theMasterKeyRotatesEvenToAPassphrase() {
        Sealer lagging = sealer(Map.of("file", FIRST));
        Bytes old = lagging.seal(PLAIN, "here");
        Secret passphrase = Secret.of("correct horse battery staple");

        Bytes fresh = sealer(Map.of("passphrase", passphrase, "previous", Map.of("file", FIRST)))
                .seal(PLAIN, "here");

        Sealer after = sealer(Map.of("passphrase", passphrase));
        assertThat(List.of(after.open(old, "here"), after.open(fresh, "here"), lagging.open(old, "here")))
                .containsOnly(PLAIN);
        assertThatThrownBy(() -> lagging.open(fresh, "here")).hasMessageContaining("change of master key");
        assertThatThrownBy(() -> registry(Map.of("file", FIRST))).hasMessageContaining("another master key");
        assertThat(events).extracting(AuditEvent::type).containsExactly("master_key.rotated");
    }
}
