package dev.postern;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;

class AuthErrorTest {
    @Test
    void aCallersTextCannotStartANewLogLineOrDriveATerminal() {
        assertThat(AuthError.of(Reason.MALFORMED, "a\r\nb\u001b[2J\u202e").message())
                .matches("[ -~]+");
    }

    @Test
    void aMessageIsBounded() {
        assertThat(AuthError.of(Reason.MALFORMED, "x".repeat(100_000)).message())
                .hasSizeLessThan(1100);
    }

    @Test
    void aChallengeCannotAddAHeader() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> AuthError.of(Reason.MALFORMED, "").withChallenge("Bearer\r\nSet-Cookie: a=b"));
    }

    @Test
    void noReasonCanStandForAnAdmission() {
        assertThatIllegalArgumentException().isThrownBy(() -> new Reason(Outcome.ALLOWED, "fine"));
    }
}
