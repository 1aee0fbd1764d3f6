package dev.postern.integration;

import static dev.postern.integration.Service.ADMIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.password.TotpEnrollment;
import dev.postern.testkit.MovableClock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** A token that an application mails to someone who has forgotten their password. */
class ResetLinkTest {
    private static final Secret OLD = Secret.of("correct horse: battery");
    private static final Secret NEW = Secret.of("another long password");

    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");

    @Test
    void itResetsItsOwnPasswordAtAnyAgeWhichAnOldLoginCannot() throws Exception {
        try (Service service = new Service(clock, builder -> builder)) {
            service.accounts.createHuman(ADMIN, "alice", OLD, List.of());
            service.accounts.createHuman(ADMIN, "bob", OLD, List.of());
            TotpEnrollment totp = service.accounts.enrollTotp(ADMIN, "alice");
            service.accounts.confirmTotp(ADMIN, "alice", Service.codeOf(totp, clock.instant()));
            Secret link = service.tokens
                    .issue(ADMIN, service.accounts.contextOf("alice"))
                    .secret();
            Actor login = service.logIn("bob", OLD, Optional.empty()).orElseThrow();
            Secret session = service.sessions.exchange(login).secret();
            clock.advance(Duration.ofHours(1));
            Actor alice = service.holderOf(link).orElseThrow();
            Actor bob = service.holderOf(session).orElseThrow();

            assertThat(List.<ThrowingCallable>of(
                            () -> service.accounts.resetPassword(bob, "bob", NEW),
                            () -> service.accounts.resetPassword(alice, "bob", NEW),
                            () -> service.accounts.resetPasswordAndFactors(alice, "alice", NEW)))
                    .allSatisfy(reset -> assertThatThrownBy(reset)
                            .isInstanceOf(RefusedException.class)
                            .hasMessageContaining("log in again"));

            assertThat(service.accounts.resetPassword(alice, "alice", NEW).hasTotp())
                    .isTrue();
            assertThat(service.logIn("alice", NEW, Optional.of(Service.codeOf(totp, clock.instant()))))
                    .isPresent();
            assertThat(service.holderOf(link)).isEmpty();
        }
    }
}
