package dev.postern.password;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.eatthepath.otp.TimeBasedOneTimePasswordGenerator;
import dev.postern.AuthContext;
import dev.postern.Decision;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.store.StoredValue;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import org.apache.commons.codec.binary.Base32;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class SecondFactorTest extends PasswordFixture {
    private static final ProviderConfig STRICT = CHEAP.with("second_factor", Map.of("roles", "admin"));

    private String codeOf(TotpEnrollment enrollment) throws Exception {
        return new TimeBasedOneTimePasswordGenerator()
                .generateOneTimePasswordString(
                        new SecretKeySpec(new Base32().decode(enrollment.key().reveal()), "HmacSHA1"), clock.instant());
    }

    private TotpEnrollment enroll() throws Exception {
        TotpEnrollment enrollment = accounts.enrollTotp(ADMIN, "alice");
        accounts.confirmTotp(ADMIN, "alice", Secret.of(codeOf(enrollment)));
        clock.advance(Duration.ofSeconds(30));
        return enrollment;
    }

    private List<String> recoveryCodes() {
        return accounts.generateRecoveryCodes(ADMIN, "alice").stream()
                .map(Secret::reveal)
                .toList();
    }

    private String logInWith(String code) {
        return gist(auth.check(request("alice", PASSWORD, code)));
    }

    private static AuthContext caller(AuthRegistry registry, String code) {
        return ((Decision.Allowed) registry.check(request("alice", PASSWORD, code))).context();
    }

    private StoredValue record() {
        return store.get("postern.accounts", "alice").orElseThrow().value();
    }

    @Test
    void aRecoveryCodeLogsInOnceWithThePasswordHoweverItIsTyped() throws Exception {
        alice();
        enroll();
        List<String> codes = recoveryCodes();
        assertThat(codes).hasSize(10).doesNotHaveDuplicates().allMatch(code -> code.matches("(\\w{4}-){5}\\w{4}"));

        assertThat(gist(auth.check(request("alice", "wrong", codes.get(0))))).isEqualTo("invalid_credential");
        assertThat(logInWith(
                        codes.get(0).toUpperCase(Locale.ROOT).replace('-', ' ').replace('O', '0')))
                .isEqualTo("Alice");
        assertThat(logInWith(codes.get(0))).isEqualTo("invalid_credential");
        assertThat(atOnce(4, () -> logInWith(codes.get(1)))).containsOnlyOnce("Alice");

        assertThat(accounts.find("alice").orElseThrow().recoveryCodesLeft()).isEqualTo(8);
        assertThat(events).extracting(AuditEvent::type).contains("account.recovery_code_used");
        assertThat(new String(record().data().toArray(), StandardCharsets.UTF_8) + events)
                .doesNotContain(codes.get(2), codes.get(2).replace("-", ""));
    }

    @Test
    void wrongRecoveryCodesLockTheAccountAndASuspendedAccountSpendsNone() throws Exception {
        alice();
        enroll();
        String code = recoveryCodes().get(0);
        accounts.suspend(ADMIN, "alice");
        assertThat(logInWith(code)).isEqualTo("disabled");
        accounts.activate(ADMIN, "alice");

        assertThat(Stream.generate(() -> logInWith("a".repeat(24))).limit(10)).containsOnly("invalid_credential");
        assertThat(logInWith(code)).isEqualTo("locked_out");
        accounts.unlock(ADMIN, "alice");
        assertThat(logInWith(code)).isEqualTo("Alice");
    }

    @Test
    void recoveryCodesExistOnlyBesideAFactorAndOnlyTheyChangeTheFormat() throws Exception {
        alice();
        assertThatThrownBy(this::recoveryCodes).hasMessageContaining("enrol one first");
        enroll();
        assertThat(record().format()).isEqualTo(1);
        String code = recoveryCodes().get(0);
        assertThat(record().format()).isEqualTo(2);

        accounts.removeTotp(ADMIN, "alice");
        enroll();

        assertThat(logInWith(code)).isEqualTo("invalid_credential");
        assertThat(record().format()).isEqualTo(1);
    }

    @Test
    void aRecoveryCodeAndAResetNeedNoMasterKey() throws Exception {
        alice();
        enroll();
        try (AuthRegistry keyless = AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .provider(CHEAP)
                .build()) {
            AuthContext recovered = caller(keyless, recoveryCodes().get(0));
            assertThat(recovered.acr()).contains("mfa");

            keyless.provider(Accounts.class).resetFactors(ADMIN, "alice");

            assertThat(keyless.lapseOf(recovered)).isPresent();
            assertThat(caller(keyless, "").acr()).contains("pwd");
        }
    }

    @Test
    void everyChangeToAFactorNeedsAFreshLogin() throws Exception {
        alice();
        Actor alice = new Actor(caller(auth, ""), Optional.empty());
        clock.advance(Duration.ofMinutes(10));
        TotpEnrollment enrollment = accounts.enrollTotp(alice, "alice");
        clock.advance(Duration.ofSeconds(1));

        assertThat(List.<ThrowingCallable>of(
                        () -> accounts.enrollTotp(alice, "alice"),
                        () -> accounts.confirmTotp(alice, "alice", Secret.of(codeOf(enrollment))),
                        () -> accounts.removeTotp(alice, "alice"),
                        () -> accounts.generateRecoveryCodes(alice, "alice"),
                        () -> accounts.resetFactors(alice, "alice"),
                        () -> accounts.resetPassword(alice, "alice", Secret.of(PASSWORD)),
                        () -> accounts.resetPasswordAndFactors(alice, "alice", Secret.of(PASSWORD)),
                        () -> accounts.requireFreshLogin(alice),
                        () -> accounts.keepingHolderOf("admin").removeTotp(alice, "alice")))
                .allSatisfy(
                        change -> assertThatThrownBy(change).hasMessageContaining("insufficient_user_authentication"));
        Actor again = new Actor(caller(auth, ""), Optional.empty());
        assertThat(accounts.confirmTotp(again, "alice", Secret.of(codeOf(enrollment)))
                        .hasTotp())
                .isTrue();
    }

    @Test
    void aLoginThatDoesNotSayHowItWasMadeCannotChangeAFactor() throws Exception {
        alice();
        Actor alice = new Actor(
                accounts.contextOf("alice").toBuilder()
                        .authTime(clock.instant())
                        .build(),
                Optional.empty());
        enroll();

        assertThatThrownBy(() -> accounts.removeTotp(alice, "alice"))
                .hasMessageContaining("insufficient_user_authentication");
        Actor application = new Actor(accounts.contextOf("alice"), Optional.empty());
        assertThat(accounts.removeTotp(application, "alice").hasTotp()).isFalse();
    }

    @Test
    void aLoginFromBeforeItsAccountsFactorChangesNoOtherAccount() throws Exception {
        alice();
        accounts.createHuman(ADMIN, "bob", Secret.of(PASSWORD), List.of());
        Actor earlier = new Actor(caller(auth, ""), Optional.empty());
        accounts.resetFactors(earlier, "bob");
        Actor later = new Actor(caller(auth, codeOf(enroll())), Optional.empty());

        assertThat(List.<ThrowingCallable>of(
                        () -> accounts.resetFactors(earlier, "bob"),
                        () -> accounts.resetPassword(earlier, "bob", Secret.of(PASSWORD)),
                        () -> accounts.requireFreshLogin(earlier)))
                .allSatisfy(change -> assertThatThrownBy(change).hasMessageContaining("log in again with it"));
        accounts.resetPassword(later, "bob", Secret.of("another long password"));
        assertThat(logIn("bob", "another long password")).isEqualTo("bob");
    }

    @Test
    void aPasswordIsResetWithOrWithoutTheFactorsAlsoByItsOwner() throws Exception {
        alice();
        enroll();
        String code = recoveryCodes().get(0);
        assertThat(accounts.resetPassword(ADMIN, "alice", Secret.of(PASSWORD)).hasTotp())
                .isTrue();
        Actor alice = new Actor(caller(auth, code), Optional.empty());

        Account reset = accounts.resetPasswordAndFactors(alice, "alice", Secret.of("another long password"));

        assertThat(reset.recoveryCodesLeft()).isZero();
        assertThat(events.get(events.size() - 1).details()).containsEntry("factors", "reset");
        assertThat(auth.lapseOf(alice.context())).isPresent();
        assertThat(logIn("alice", "another long password")).isEqualTo("Alice");
    }

    @Test
    void aConfirmedSecretCannotBeConfirmedAgainToFreeASpentCode() throws Exception {
        alice();
        Secret code = Secret.of(codeOf(enroll()));

        assertThatThrownBy(() -> accounts.confirmTotp(ADMIN, "alice", code))
                .hasMessageContaining("No enrolment is waiting");
    }

    @Test
    void aRoleThatRequiresAFactorIsLostWithTheLastOne() throws Exception {
        alice("admin");
        AuthRegistry strict = registry(STRICT);
        AuthContext login = caller(strict, codeOf(enroll()));

        strict.provider(Accounts.class).removeTotp(new Actor(login, Optional.empty()), "alice");

        assertThat(strict.lapseOf(login)).isPresent();
    }

    @Test
    void aLoginThatMustEnrolChangesNoOtherAccount() {
        alice("admin");
        accounts.createHuman(ADMIN, "bob", Secret.of(PASSWORD), List.of());
        AuthRegistry strict =
                registry(CHEAP.with("second_factor", Map.of("roles", "admin", "enrollment_actions", "*")));
        Actor enrolling = new Actor(caller(strict, ""), Optional.empty());

        assertThatThrownBy(() -> strict.provider(Accounts.class).resetFactors(enrolling, "bob"))
                .hasMessageContaining("insufficient_user_authentication");
    }

    @Test
    void aMisspeltRoleStopsTheStartInsteadOfRequiringNothing() {
        for (String role : List.of("admn", "Admin", "admin reader", "admin;reader", "adn*")) {
            assertThatThrownBy(() -> registry(CHEAP.with("second_factor", Map.of("roles", role))))
                    .hasMessageContaining("second_factor.roles")
                    .hasMessageContaining("is not among the provider's roles");
        }
        alice("svc:owner");
        for (String role : List.of("*", "s*", "svc:o*", "svc:owner")) {
            AuthRegistry strict = registry(CHEAP.with("second_factor", Map.of("roles", role)));
            assertThat(gist(strict.check(request("alice", PASSWORD, "")))).isEqualTo("second_factor_required");
        }
    }

    @Test
    void aRoleRequiresASecondFactorAlsoWhenItIsInherited() throws Exception {
        alice("svc:owner");
        AuthContext earlier = caller(auth, "");
        try (AuthRegistry strict = AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .set("master_key", Map.of("file", Secret.of("k".repeat(32))))
                .set("roles", Map.of("admin", Map.of("actions", "*"), "svc:owner", Map.of("inherits", "admin")))
                .provider(STRICT)
                .build()) {
            assertThat(gist(strict.check(request("alice", PASSWORD, "")))).isEqualTo("second_factor_required");
            assertThat(gist(strict.check(request("alice", PASSWORD, "123456")))).isEqualTo("second_factor_required");
            assertThat(strict.lapseOf(strict.provider(Accounts.class).contextOf("alice")))
                    .isPresent();
            assertThat(earlier.acr()).contains("pwd");

            assertThat(caller(strict, codeOf(enroll())).roles()).containsExactly("svc:owner");
        }
    }

    @Test
    void aSystemAccountNeedsNoFactorAndAConfiguredOneCannotEnrol() {
        AuthRegistry strict = registry(CHEAP.with("second_factor", Map.of("roles", "admin", "enrollment_actions", "*"))
                .with("accounts", Map.of("username", "bob", "password_hash", Hashes.BCRYPT, "roles", "admin")));
        accounts.createSystem(ADMIN, "robot", List.of("admin"));

        assertThat(strict.lapseOf(strict.provider(Accounts.class).contextOf("robot")))
                .isEmpty();
        assertThat(gist(strict.check(request("bob", PASSWORD, "")))).isEqualTo("second_factor_required");
    }
}
