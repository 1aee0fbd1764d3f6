package dev.postern.apikey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Page;
import dev.postern.Rate;
import dev.postern.Resource;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.MemoryStore;
import dev.postern.registry.ProviderConfig;
import dev.postern.store.Store;
import dev.postern.testkit.MovableClock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ApiKeysTest {
    private static final Actor ADMIN = Actor.named("admin");
    private static final String FIXED = "pk_0000000a" + "c".repeat(56);

    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    private final Store store = new MemoryStore(clock);
    private final List<AuditEvent> events = new ArrayList<>();
    private final AuthRegistry auth = registry(
            Map.of("id", "pk_0000000a", "sha256", Secret.of(FIXED).sha256().toHex()));
    private final ApiKeys keys = auth.provider(ApiKeys.class);

    private AuthRegistry registry(Map<String, String> configured) {
        return AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .provider(ProviderConfig.ofType("apikey").with("keys", configured))
                .build();
    }

    @AfterEach
    void close() {
        auth.close();
    }

    private Decision check(String key) {
        return auth.check(AuthRequest.to("read").bearer(key).build());
    }

    private String use(IssuedKey key) {
        return gist(check(key.secret().reveal()));
    }

    private static String gist(Decision decision) {
        return decision instanceof Decision.Denied denied
                ? denied.error().reason().code()
                : ((Decision.Allowed) decision).context().principal();
    }

    @Test
    void aKeyBeginsWithItsIdAndOnlyItsHashIsKept() {
        IssuedKey issued = keys.issue(ADMIN, KeyTerms.none());
        String key = issued.secret().reveal();

        assertThat(key).matches("pk_[0-9a-f]{64}").startsWith(issued.key().id());
        assertThat(use(issued)).isEqualTo(key.substring(0, 11));
        assertThat(new String(
                        store.get("postern.keys", issued.key().id())
                                .orElseThrow()
                                .value()
                                .data()
                                .toArray(),
                        UTF_8))
                .contains(issued.secret().sha256().toHex())
                .doesNotContain(key.substring(11));
        assertThat(issued + " " + events.stream().map(AuditEvent::fields).toList())
                .doesNotContain(key.substring(11));
    }

    @Test
    void anUnknownIdAndAWrongSecretLookTheSameAndLockNothing() {
        IssuedKey issued = keys.issue(ADMIN, KeyTerms.of("ci").withRateLimit(Rate.parse("1/h")));

        assertThat(Stream.generate(() -> check(issued.key().id() + "0".repeat(56)))
                        .limit(50))
                .containsOnly(check("pk_" + "0".repeat(64)));
        assertThat(use(issued)).isEqualTo("ci");
    }

    @Test
    void disablingCanBeUndoneAndRevokingCannot() {
        IssuedKey issued = keys.issue(ADMIN, KeyTerms.of("ci"));
        String id = issued.key().id();
        assertThat(use(issued)).isEqualTo("ci");
        keys.disable(ADMIN, id);
        assertThat(use(issued)).isEqualTo("disabled");
        keys.enable(ADMIN, id);
        assertThat(use(issued)).isEqualTo("ci");
        keys.revoke(ADMIN, id);
        assertThat(use(issued)).isEqualTo("revoked");
        assertThat(keys.revoke(ADMIN, id).status()).isEqualTo(ApiKey.Status.REVOKED);
        assertThatThrownBy(() -> keys.enable(ADMIN, id)).hasMessageContaining("revoked");
        assertThatThrownBy(() -> keys.rotate(ADMIN, id, Duration.ZERO)).hasMessageContaining("revoked");
        assertThat(events)
                .filteredOn(event -> event.type().startsWith("key."))
                .allMatch(event -> event.resource().equals(Optional.of(Resource.of("apikey", id))))
                .extracting(AuditEvent::type)
                .containsExactly("key.issued", "key.disabled", "key.enabled", "key.revoked");
    }

    @Test
    void aContextEndsWithItsKey() {
        IssuedKey issued = keys.issue(ADMIN, KeyTerms.of("ci"));
        AuthContext caller = ((Decision.Allowed) check(issued.secret().reveal())).context();
        keys.revoke(ADMIN, issued.key().id());

        assertThat(gist(auth.authorize(caller, AuthRequest.to("read").build()))).isEqualTo("revoked");
    }

    @Test
    void aRotatedKeyWorksForTheOverlapAndSharesItsLimit() {
        IssuedKey old = keys.issue(ADMIN, KeyTerms.none().withRateLimit(Rate.parse("2/h")));
        IssuedKey next = keys.rotate(ADMIN, old.key().id(), Duration.ofHours(1));

        assertThat(List.of(use(old), use(next), use(next)))
                .containsExactly(old.key().id(), old.key().id(), "rate_limited");
        clock.advance(Duration.ofHours(1));
        assertThat(List.of(use(old), use(next)))
                .containsExactly("expired", old.key().id());
        assertThat(keys.find(old.key().id()).flatMap(ApiKey::successor))
                .contains(next.key().id());
        assertThatThrownBy(() -> keys.rotate(ADMIN, old.key().id(), Duration.ZERO))
                .hasMessageContaining("rotated to");
    }

    @Test
    void anOverlapNeverProlongsAKey() {
        IssuedKey old =
                keys.issue(ADMIN, KeyTerms.of("ci").withExpiry(clock.instant().plusSeconds(60)));
        IssuedKey next = keys.rotate(
                ADMIN, old.key().id(), Duration.ofDays(1), clock.instant().plusSeconds(600));
        clock.advance(Duration.ofSeconds(60));

        assertThat(List.of(use(old), use(next))).containsExactly("expired", "ci");
    }

    @Test
    void scopesNarrowAKey() {
        String key = keys.issue(
                        ADMIN, KeyTerms.of("ci").withActions(List.of("db:*")).withResources(List.of("one")))
                .secret()
                .reveal();

        assertThat(Stream.of(
                                AuthRequest.to("db:read").on(Resource.of("db", "one")),
                                AuthRequest.to("db:read").on(Resource.of("db", "two")),
                                AuthRequest.to("db:read"),
                                AuthRequest.to("admin").on(Resource.of("db", "one")))
                        .map(request -> gist(auth.check(request.bearer(key).build()))))
                .containsExactly("ci", "out_of_scope", "out_of_scope", "out_of_scope");
    }

    @Test
    void anExistingHashCanBeImportedOnce() {
        Secret key = Secret.of("pk_1234abcd" + "e".repeat(56));
        keys.importHash(ADMIN, "pk_1234abcd", key.sha256(), KeyTerms.of("legacy"));

        assertThat(gist(check(key.reveal()))).isEqualTo("legacy");
        assertThatThrownBy(() -> keys.importHash(ADMIN, "pk_1234abcd", key.sha256(), KeyTerms.of("thief")))
                .hasMessageContaining("already");
        assertThatThrownBy(() -> keys.revoke(ADMIN, key.reveal())).hasMessageNotContaining("eeee");
    }

    @Test
    void pagesHoldEachKeyOnceInOrder() {
        List<String> ids = Stream.concat(
                        Stream.of("pk_0000000a"),
                        Stream.generate(() ->
                                        keys.issue(ADMIN, KeyTerms.none()).key().id())
                                .limit(4))
                .sorted()
                .toList();

        Page<ApiKey> first = keys.list("", 3);
        Page<ApiKey> second = keys.list(first.next().orElseThrow(), 3);

        assertThat(Stream.concat(first.items().stream(), second.items().stream())
                        .map(ApiKey::id))
                .isEqualTo(ids);
        assertThat(second.next()).isEmpty();
    }

    @Test
    void aConfiguredKeyIsChangedOnlyThere() {
        assertThat(gist(check(FIXED))).isEqualTo("pk_0000000a");
        assertThatThrownBy(() -> keys.revoke(ADMIN, "pk_0000000a")).hasMessageContaining("only there");
        assertThatThrownBy(() -> registry(Map.of("id", FIXED, "sha256", "0")))
                .hasMessageContaining("keys.id")
                .hasMessageNotContaining("cccc");
    }

    @Test
    void theLastUseIsKeptWithoutAWriteForEachRequest() {
        IssuedKey issued = keys.issue(ADMIN, KeyTerms.of("ci"));
        long before = store.cursor();
        IntStream.range(0, 100).forEach(unused -> use(issued));
        auth.close();

        assertThat(store.cursor()).isEqualTo(before + 1);
        try (AuthRegistry later = registry(Map.of("id", "pk_0000000b", "sha256", "0".repeat(64)))) {
            assertThat(later.provider(ApiKeys.class).find(issued.key().id()).flatMap(ApiKey::lastUsedAt))
                    .contains(clock.instant());
        }
    }

    @Test
    void anActionWithAStarInItsMiddleIsRefusedAsItIsInThePolicy() {
        assertThatThrownBy(() -> KeyTerms.none().withActions(List.of("orders:*:read")))
                .hasMessageContaining("only at its end");
    }
}
