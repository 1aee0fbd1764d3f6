package dev.postern.password;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Decision;
import dev.postern.Origin;
import dev.postern.Provenance;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.spi.AccountDirectory;
import dev.postern.spi.AccountDirectory.Owner;
import dev.postern.spi.AuthProvider;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What a provider of factors, such as passkeys, relies on. */
class AccountDirectoryTest extends PasswordFixture {
    private static final String LOG_IN_AGAIN = "insufficient_user_authentication";

    private final AccountDirectory directory = directoryOf(auth);

    private record Exchanged(Optional<Instant> loginAt, boolean needsExchangeFrom) implements Provenance {}

    private static AccountDirectory directoryOf(AuthRegistry registry) {
        return ((AuthProvider) registry.provider(Accounts.class))
                .accountDirectory()
                .orElseThrow();
    }

    private static void add(AccountDirectory to, Actor actor, String id) {
        to.addFactor(
                actor,
                "alice",
                id,
                owner -> List.of(Write.insert(AccountDirectory.FACTORS, id, StoredValue.of(1, Bytes.of(id)))));
    }

    private static Actor login(AuthRegistry registry, String name, String code) {
        return actor(((Decision.Allowed) registry.check(request(name, PASSWORD, code))).context());
    }

    private static Actor actor(AuthContext context) {
        return new Actor(context, Optional.empty());
    }

    private AuthContext afterFactor(String name, String password) {
        return directory.contextAfterFactor(name, Optional.of(Secret.of(password)));
    }

    private AuthRegistry requiringAFactorOfAdmins() {
        return registry(CHEAP.with("second_factor", Map.of("roles", "admin", "enrollment_actions", "*")));
    }

    @Test
    void onlyAStoredPersonOwnsFactors() {
        alice();
        accounts.createSystem(ADMIN, "robot", List.of());
        AuthContext caller = login(auth, "alice", "").context();
        add(directory, ADMIN, "one");
        AuthRegistry shadowing =
                registry(CHEAP.with("accounts", Map.of("username", "alice", "password_hash", Hashes.BCRYPT)));

        assertThat(directory.ownerNamed(" ALICE ")).contains(new Owner("Alice", Set.of("one")));
        assertThat(directory.ownerBehind(caller)).isEqualTo(directory.ownerNamed("alice"));
        assertThat(directory.ownerNamed("robot")).isEmpty();
        assertThat(directoryOf(shadowing).ownerNamed("alice")).isEmpty();
        assertThat(shadowing.provider(Accounts.class).behind(caller)).isEmpty();
        assertThat(((AuthProvider) shadowing.provider(Accounts.class)).recheck(caller))
                .hasValueSatisfying(error -> assertThat(error.message()).contains("has taken the stored one's name"));
    }

    @Test
    void anotherProvidersOriginNamesNoAccountAndHidesNone() {
        alice();
        AuthContext.Builder caller = AuthContext.of("Alice").origin(new Origin("keys", "alice", 1));

        assertThat(directory.ownerBehind(caller.build())).isEmpty();
        accounts.contextOf("alice").origins().forEach(caller::origin);
        assertThat(directory.ownerBehind(caller.build())).isPresent();
    }

    @Test
    void aRemovedFactorsRecordIsDeletedAndTheOthersStay() {
        alice();
        add(directory, ADMIN, "one");
        add(directory, ADMIN, "two");

        directory.removeFactor(ADMIN, "alice", "one");

        assertThat(store.get(AccountDirectory.FACTORS, "one")).isEmpty();
        assertThat(logIn("alice", PASSWORD)).isEqualTo("otp_required");
        assertThatThrownBy(() -> directory.removeFactor(ADMIN, "alice", "one")).hasMessageContaining("no such factor");
        accounts.resetPassword(ADMIN, "alice", Secret.of(PASSWORD));
        assertThat(store.get(AccountDirectory.FACTORS, "two")).isPresent();
        accounts.resetPasswordAndFactors(ADMIN, "alice", Secret.of(PASSWORD));
        assertThat(store.get(AccountDirectory.FACTORS, "two")).isEmpty();
    }

    @Test
    void aVerifiedFactorLogsInOnlyAnActiveAccountAndOnlyWithItsOwnPassword() {
        accounts.importHash(ADMIN, "Alice", Secret.of(Hashes.BCRYPT), List.of("reader"));

        for (int i = 0; i < 11; i++) {
            assertThat(afterFactor("alice", PASSWORD).roles()).containsExactly("reader");
        }
        assertThat(events).extracting(AuditEvent::type).contains("account.rehashed");
        assertThatThrownBy(() -> afterFactor("alice", "wrong")).hasMessageContaining("invalid_credential");
        assertThatThrownBy(() -> afterFactor("alice", "x".repeat(1025))).hasMessageContaining("invalid_credential");
        accounts.suspend(ADMIN, "alice");
        assertThatThrownBy(() -> afterFactor("alice", PASSWORD)).hasMessageContaining("suspended");
        accounts.delete(ADMIN, "alice");
        assertThatThrownBy(() -> directory.contextAfterFactor("alice", Optional.empty()))
                .hasMessageContaining("deleted");
    }

    @Test
    void aLoginWithAnotherProvidersFactorMayChangeFactorsUntilItEnds() {
        alice();
        Actor earlier = login(auth, "alice", "");
        add(directory, earlier, "one");
        long version = store.get(AccountDirectory.FACTORS, "one").orElseThrow().version();
        Actor later = actor(afterFactor("alice", PASSWORD).toBuilder()
                .authTime(clock.instant())
                .origin(new Origin(AccountDirectory.FACTORS, "one", version))
                .build());

        assertThat(auth.lapseOf(earlier.context())).isEmpty();
        assertThatThrownBy(() -> directory.requireFreshLogin(earlier, "alice")).hasMessageContaining(LOG_IN_AGAIN);
        directory.removeFactor(later, "alice", "one");
        assertThatThrownBy(() -> directory.requireFreshLogin(later, "alice")).hasMessageContaining("revoked");
    }

    @Test
    void aSessionWithoutALoginTimeIsAsOldAsItsExchange() {
        Actor session = actor(AuthContext.of("key")
                .provenance(new Exchanged(Optional.of(clock.instant()), false))
                .build());
        accounts.requireFreshLogin(session);

        clock.advance(Duration.ofMinutes(11));

        assertThatThrownBy(() -> accounts.requireFreshLogin(session)).hasMessageContaining(LOG_IN_AGAIN);
    }

    @Test
    void enrollingARequiredFactorEndsTheLoginsThatCouldOnlyEnrol() {
        alice("admin");
        accounts.createHuman(ADMIN, "bob", Secret.of(PASSWORD), List.of("reader"));
        AuthRegistry strict = requiringAFactorOfAdmins();
        Actor other = login(strict, "alice", "");

        add(directoryOf(strict), login(strict, "alice", ""), "one");

        assertThat(strict.lapseOf(other.context())).isPresent();
        assertThat(login(strict, "bob", "").context().roles()).containsExactly("reader");
    }

    @Test
    void aLoginThatHadToEnrolAddsNoFactorOnceTheOwnerHasOneAndNoneIsRequired() {
        alice("admin");
        add(directory, ADMIN, "one");
        Actor enrolling = actor(AuthContext.of("Alice")
                .origin(accounts.contextOf("alice").origins().iterator().next())
                .authTime(clock.instant())
                .attribute("must_enroll", true)
                .build());

        directoryOf(requiringAFactorOfAdmins()).requireFreshLogin(enrolling, "alice");
        assertThatThrownBy(() -> add(directory, enrolling, "two")).hasMessageContaining(LOG_IN_AGAIN);
    }

    @Test
    void aLoginByARecoveryCodeEndsWithItsSetOfCodesAndNotBefore() {
        alice();
        add(directory, ADMIN, "one");
        Actor recovered = login(
                auth,
                "alice",
                directory.generateRecoveryCodes(ADMIN, "alice").get(0).reveal());

        add(directory, recovered, "two");
        assertThat(auth.lapseOf(recovered.context())).isEmpty();
        directory.generateRecoveryCodes(ADMIN, "alice");
        assertThat(auth.lapseOf(recovered.context())).isPresent();
    }
}
