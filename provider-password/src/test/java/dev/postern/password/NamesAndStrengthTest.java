package dev.postern.password;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.postern.RefusedException;
import dev.postern.Resource;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which names and passwords a new account may have, and what a failed login records. */
class NamesAndStrengthTest extends PasswordFixture {
    private Account create(String name) {
        return accounts.createHuman(ADMIN, name, Secret.of(PASSWORD), List.of());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"passwordpassword", "qwertyuiop1234", "aaaaaaaaaaaaaaaaaaaa", "P@ssw0rd1234", "zqxjkvbwfgh1"})
    void aPasswordThatIsEasyToGuessIsRefusedWhereverOneIsSet(String text) {
        Secret weak = Secret.of(text);
        create("zqxjkvbwfgh");

        assertThatIllegalArgumentException()
                .isThrownBy(() -> accounts.createHuman(ADMIN, "ZQXJKVBWFGH1", weak, List.of()))
                .withMessageContaining("too easy to guess")
                .withMessageNotContaining(text);
        assertThatIllegalArgumentException().isThrownBy(() -> accounts.resetPassword(ADMIN, "zqxjkvbwfgh", weak));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> accounts.changePassword(ADMIN, "zqxjkvbwfgh", Secret.of(PASSWORD), weak));
    }

    @Test
    void anEstimateWaitsForATurnAtHashing() {
        alice();
        Secret weak = Secret.of("passwordpassword");

        // A thread that is interrupted gets no turn.
        Thread.currentThread().interrupt();
        Throwable thrown = catchThrowable(() -> accounts.changePassword(ADMIN, "alice", Secret.of("wrong"), weak));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(thrown)
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        refused -> assertThat(refused.error().reason().code()).isEqualTo("busy"));
    }

    @Test
    void aWeakPasswordThatWasAllowedKeepsWorking() {
        registry(CHEAP.with("allow_weak_passwords", true))
                .provider(Accounts.class)
                .createHuman(ADMIN, "bob", Secret.of("passwordpassword"), List.of());

        assertThat(logIn("bob", "passwordpassword")).isEqualTo("bob");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\u0430lice", "b\u0585b", "r\u03bfot"})
    void aWordMayNotMixAlphabets(String name) {
        assertThatIllegalArgumentException().isThrownBy(() -> create(name)).withMessageContaining("mix alphabets");
        assertThatIllegalArgumentException().isThrownBy(() -> accounts.createSystem(ADMIN, name, List.of()));
    }

    @ParameterizedTest
    @CsvSource({
        "ace,\u0430\u0441\u0435",
        "\u0430\u0441\u0435,ace",
        "TOM,\u03a4\u039f\u039c",
        "\u0422\u041e\u041c,\u03a4\u039f\u039c",
        "alice,\u0251lice",
        "alice,ali\u034fce",
        "alice,alice\ufe0f",
        "alice,alice\u2800",
        "alice,alice \u3164",
        "user1,user1\u17b4",
        "user1,user1\u180b",
        "alice smith,alice  smith",
        "mary-ann,mary\u2010ann",
        "o'neil,o\u2019neil",
        "zo\u00eb,zoe\u034f\u0308",
        "\u3164,\u2800"
    })
    void ofTwoNamesThatLookAlikeOnlyTheFirstIsTaken(String first, String second) {
        create(first);

        assertThatIllegalStateException().isThrownBy(() -> create(second)).withMessageContaining("look the same");
        assertThat(logIn(first, PASSWORD)).isEqualTo(first);
        assertThat(logIn(second, PASSWORD)).isEqualTo("invalid_credential");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\u0412\u0435\u0440\u0430",
                "\u0438\u0432\u0430\u043d@example.com",
                "\u5c71\u7530\u305f\u308dabc",
                "Zo\u00eb"
            })
    void namesInOtherScriptsAreWelcome(String name) {
        create(name);

        assertThat(logIn(name, PASSWORD)).isEqualTo(name);
    }

    @Test
    void spacesAroundANameAreIgnoredAndThoseAroundAPasswordAreNot() {
        alice();

        assertThat(logIn(" alice \u00a0", PASSWORD)).isEqualTo("Alice");
        assertThat(logIn("alice", PASSWORD + " ")).isEqualTo("invalid_credential");
        assertThat(logIn("  ", PASSWORD)).isEqualTo("invalid_credential");
    }

    @Test
    void aFailedLoginRecordsItsAccountAndCause() {
        alice();
        accounts.createSystem(ADMIN, "robot", List.of());
        accounts.delete(ADMIN, create("gone").username());

        assertThat(causeOf("alice", "wrong", "Alice")).isEqualTo("The password is wrong");
        assertThat(causeOf("alice", "x".repeat(2000), "Alice")).contains("too long");
        assertThat(causeOf("robot", PASSWORD, "robot")).contains("system account");
        assertThat(causeOf("gone", PASSWORD, "gone")).contains("deleted");
        assertThat(causeOf("nobody", PASSWORD, null)).isEqualTo("No account has this name");
    }

    private String causeOf(String name, String password, String target) {
        logIn(name, password);
        AuditEvent event = events.get(events.size() - 1);
        assertThat(event.resource().flatMap(Resource::id).orElse(null)).isEqualTo(target);
        return event.details().get("cause");
    }

    @ParameterizedTest
    @ValueSource(ints = {0x180b, 0x180f, 0xfe00, 0xfe0f, 0xe0100, 0xe01ef})
    void aVariationSelectorMakesNoNewName(int selector) {
        alice();

        assertThatThrownBy(() -> accounts.importHash(
                        ADMIN, "Alice" + Character.toString(selector), Secret.of(Hashes.BCRYPT), List.of()))
                .hasMessageMatching(".*(look the same|visible).*");
    }
}
