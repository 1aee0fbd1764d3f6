package dev.postern.password;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.eatthepath.otp.TimeBasedOneTimePasswordGenerator;
import dev.postern.AuthRequest;
import dev.postern.Outcome;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;

class TotpTest extends PasswordFixture {
    private String codeOf(TotpEnrollment enrollment, int steps) throws Exception {
        byte[] key = new org.apache.commons.codec.binary.Base32()
                .decode(enrollment.key().reveal());
        return new TimeBasedOneTimePasswordGenerator()
                .generateOneTimePasswordString(
                        new SecretKeySpec(key, "HmacSHA1"), clock.instant().plusSeconds(30L * steps));
    }

    private String logInWith(String code) {
        return gist(auth.check(request("alice", PASSWORD, code)));
    }

    @Test
    void theCodesAreThoseOfRfc6238WithTheirLeadingZeros() {
        AuthRegistry configured = registry(CHEAP.with(
                "accounts",
                Map.of(
                        "username",
                        "bob",
                        "password_hash",
                        Hashes.BCRYPT,
                        "totp_secret",
                        Secret.of("gezd gnbv gy3t qojq GEZDGNBVGY3TQOJQ\n"))));
        clock.set(Instant.ofEpochSecond(1_234_567_890));

        assertThat(Stream.of("5924", "005 924", "005924")
                        .map(code -> gist(configured.check(request("bob", PASSWORD, code)))))
                .containsExactly("invalid_credential", "bob", "replayed");
    }

    @Test
    void codesCountFromTheirConfirmationUntilTheirRemoval() throws Exception {
        alice();
        TotpEnrollment enrollment = accounts.enrollTotp(ADMIN, "alice");
        assertThat(enrollment.uri().reveal())
                .isEqualTo("otpauth://totp/Postern:Alice?secret="
                        + enrollment.key().reveal() + "&issuer=Postern");
        assertThat(logInWith("")).isEqualTo("Alice");
        assertThatThrownBy(() -> accounts.confirmTotp(ADMIN, "alice", Secret.of("1")))
                .isInstanceOf(RefusedException.class);

        assertThat(accounts.confirmTotp(ADMIN, "alice", Secret.of(codeOf(enrollment, 0)))
                        .hasTotp())
                .isTrue();

        assertThat(logInWith("")).isEqualTo("otp_required");
        assertThat(gist(auth.check(request("alice", "wrong", codeOf(enrollment, 1)))))
                .isEqualTo("invalid_credential");
        List<String> answers = new ArrayList<>();
        for (int steps : new int[] {-2, -1, 0, 1, 2, -1}) {
            answers.add(logInWith(codeOf(enrollment, steps)));
        }
        assertThat(answers)
                .containsExactly("invalid_credential", "Alice", "replayed", "Alice", "invalid_credential", "replayed");
        assertThatThrownBy(() -> accounts.enrollTotp(ADMIN, "alice")).hasMessageContaining("remove them first");
        accounts.removeTotp(ADMIN, "alice");
        assertThat(logInWith("")).isEqualTo("Alice");
    }

    @Test
    void wrongCodesLockTheAccountThoughThePasswordIsRight() throws Exception {
        alice();
        TotpEnrollment enrollment = accounts.enrollTotp(ADMIN, "alice");
        accounts.confirmTotp(ADMIN, "alice", Secret.of(codeOf(enrollment, 0)));

        assertThat(Stream.generate(() -> logInWith("")).limit(12)).containsOnly("otp_required");
        assertThat(Stream.generate(() -> logInWith("wrong")).limit(10)).containsOnly("invalid_credential");
        assertThat(logInWith(codeOf(enrollment, 1))).isEqualTo("locked_out");
        assertThat(events).extracting(AuditEvent::type).containsOnlyOnce("account.locked");
    }

    @Test
    void aCodeThatCannotBeCheckedIsNoWrongGuess() throws Exception {
        alice();
        TotpEnrollment enrollment = accounts.enrollTotp(ADMIN, "alice");
        accounts.confirmTotp(ADMIN, "alice", Secret.of(codeOf(enrollment, 0)));
        AuthRequest request = request("alice", PASSWORD, codeOf(enrollment, 1));

        try (AuthRegistry keyless = AuthRegistry.builder()
                .variables(Map.of())
                .clock(clock)
                .store(store)
                .auditSink(events::add)
                .provider(CHEAP)
                .build()) {
            assertThat(Stream.generate(() -> keyless.check(request).outcome()).limit(12))
                    .containsOnly(Outcome.UNAVAILABLE);
        }
        assertThat(gist(auth.check(request))).isEqualTo("Alice");
    }
}
