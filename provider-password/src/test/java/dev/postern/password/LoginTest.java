package dev.postern.password;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.Decision;
import dev.postern.Resource;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LoginTest extends PasswordFixture {
    private String storedAlice() {
        return new String(
                store.get("postern.accounts", "alice")
                        .orElseThrow()
                        .value()
                        .data()
                        .toArray(),
                UTF_8);
    }

    @Test
    void newHashesAreArgon2idWithTheStatedCost() {
        registry(ProviderConfig.ofType("password"))
                .provider(Accounts.class)
                .createHuman(ADMIN, "alice", Secret.of(PASSWORD), List.of());

        assertThat(storedAlice()).containsPattern("\\$argon2id\\$v=19\\$m=65536,t=3,p=4\\$[\\w+/]{22}\\$[\\w+/]{43}\"");
    }

    @Test
    void neitherTheNamesCaseNorTheFormOfAnAccentMatters() {
        accounts.createHuman(ADMIN, "Zo\u00eb", Secret.of("cre\u0300me bru\u0302le\u0301e 12"), List.of());

        assertThat(logIn("ZOE\u0308", "cr\u00e8me br\u00fbl\u00e9e 12")).isEqualTo("Zo\u00eb");
        assertThat(logIn("zo\u00eb", "cre\u0300me bru\u0302le\u0301e 12")).isEqualTo("Zo\u00eb");
        assertThat(logIn("zoe", "cr\u00e8me br\u00fbl\u00e9e 12")).isEqualTo("invalid_credential");
    }

    static Stream<String> hashes() {
        return Hashes.ALL.stream();
    }

    @ParameterizedTest
    @MethodSource("hashes")
    void anotherProgramsHashVerifiesAndIsReplacedAtLogin(String hash) {
        accounts.importHash(ADMIN, "alice", Secret.of(hash), List.of());
        AuthContext before = accounts.contextOf("alice");

        assertThat(logIn("alice", PASSWORD + "!")).isEqualTo("invalid_credential");
        assertThat(storedAlice()).doesNotContain("$argon2id$v=19$m=64,t=1,p=4$");
        assertThat(List.of(logIn("alice", PASSWORD), logIn("alice", PASSWORD))).containsOnly("alice");
        assertThat(storedAlice()).contains("$argon2id$v=19$m=64,t=1,p=4$");
        assertThat(auth.lapseOf(before)).isEmpty();
        assertThat(events)
                .filteredOn(event -> event.type().equals("account.rehashed"))
                .hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "plain-secret",
                "$2x$04$secret",
                "$argon2id$v=19$m=64,m=64,p=1$c2VjcmV0c2FsdA$c2VjcmV0c2VjcmV0c2VjcmV0",
                "$argon2id$v=19$m=99999999,t=1,p=1$c2VjcmV0c2FsdA$c2VjcmV0c2VjcmV0c2VjcmV0"
            })
    void aHashThatCannotBeUsedIsRefusedAndNotQuoted(String hash) {
        assertThatThrownBy(() -> accounts.importHash(ADMIN, "alice", Secret.of(hash), List.of()))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageNotContainingAny("secret", "c2Vj");
    }

    @Test
    void anUnknownNameAnswersAsAKnownOneDoesAllTheWayToItsLockout() {
        alice();
        accounts.createSystem(ADMIN, "robot", List.of());
        AuthRegistry otherNode = registry(CHEAP);
        Function<String, List<Decision>> guessing = name -> IntStream.range(0, 12)
                .mapToObj(i -> (i % 2 == 0 ? auth : otherNode).check(request(name, "a wrong guess", "")))
                .toList();

        List<Decision> known = guessing.apply("alice");

        assertThat(known.stream().map(PasswordFixture::gist).distinct())
                .containsExactly("invalid_credential", "locked_out");
        assertThat(guessing.apply("nobody")).isEqualTo(known);
        assertThat(guessing.apply("robot")).isEqualTo(known);
        assertThat(events.toString()).doesNotContain("nobody");
    }

    @Test
    void anUnknownNameCannotLogInWithTheHashThatItBorrows() {
        AuthRegistry configured =
                registry(CHEAP.with("accounts", Map.of("username", "alice", "password_hash", Hashes.ARGON2ID)));

        assertThat(gist(configured.check(request("nobody", PASSWORD, "")))).isEqualTo("invalid_credential");
    }

    @Test
    void tenFailuresInFifteenMinutesLockForFifteenWhateverSucceedsBetween() {
        alice();
        logIn("alice", "too long ago");
        clock.advance(Duration.ofMinutes(15));
        IntStream.range(0, 9).forEach(i -> logIn("alice", "wrong"));
        assertThat(List.of(logIn("alice", PASSWORD), logIn("alice", PASSWORD))).containsOnly("Alice");
        clock.advance(Duration.ofMinutes(14));
        assertThat(logIn("ALICE", "wrong")).isEqualTo("invalid_credential");
        clock.advance(Duration.ofMinutes(14));

        assertThat(((Decision.Denied) auth.check(request("alice", PASSWORD, "")))
                        .error()
                        .retryAfter())
                .contains(Duration.ofMinutes(1));
        assertThat(accounts.find("alice").flatMap(Account::lockedUntil))
                .contains(clock.instant().plusSeconds(60));
        clock.advance(Duration.ofMinutes(1));
        assertThat(List.of(logIn("alice", "wrong"), logIn("alice", PASSWORD)))
                .containsExactly("invalid_credential", "Alice");
    }

    @Test
    void guessesThatArriveAtOnceGetTenTriesAndLoginsThatDoLockNothing() throws Exception {
        alice();

        assertThat(atOnce(40, () -> logIn("alice", PASSWORD))).containsOnly("Alice");
        assertThat(atOnce(40, () -> logIn("alice", "wrong")))
                .containsOnly("invalid_credential", "locked_out")
                .filteredOn("invalid_credential"::equals)
                .hasSize(10);
        accounts.unlock(ADMIN, "alice");
        assertThat(logIn("alice", PASSWORD)).isEqualTo("Alice");
    }

    @Test
    void theTrailSaysOnceWhichAccountWasLocked() {
        alice();
        IntStream.range(0, 9).forEach(i -> logIn("alice", "wrong"));
        logIn("alice", PASSWORD);
        assertThat(events).extracting(AuditEvent::type).doesNotContain("account.locked");

        IntStream.range(0, 12).forEach(i -> List.of("alice", "nobody").forEach(name -> logIn(name, "wrong")));
        assertThat(events)
                .filteredOn(event -> event.type().equals("account.locked"))
                .extracting(event -> event.resource().orElseThrow())
                .containsExactly(Resource.of("account", "Alice"));
    }

    @Test
    void aFloodIsTurnedAwayRatherThanHashedAllAtOnce() throws Exception {
        AuthRegistry narrow = registry(CHEAP.with("argon2", Map.of("memory_kib", 16_384))
                .with("hashes_at_once", 1)
                .with("hashes_waiting", 0));
        CyclicBarrier start = new CyclicBarrier(16);

        assertThat(atOnce(
                        16, () -> gist(narrow.check(request("user" + start.await(1, TimeUnit.MINUTES), PASSWORD, "")))))
                .containsOnly("invalid_credential", "busy");
        assertThat(gist(narrow.check(request("nobody", PASSWORD, "")))).isEqualTo("invalid_credential");
    }

    @Test
    void anHtpasswdFileReloadsAndWhatRestsOnALineEndsWithIt(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(
                folder.resolve("htpasswd"),
                "\uFEFF# staff\r\n\r\nBob:" + Hashes.BCRYPT + ":a comment\r\neve:" + Hashes.APR1 + "\r\n");
        AuthRegistry legacy = registry(CHEAP.with("htpasswd_path", file));
        AuthContext bob = ((Decision.Allowed) legacy.check(request("bob", PASSWORD, ""))).context();
        assertThat(legacy.provider(Accounts.class).behind(bob).map(Account::username))
                .contains("Bob");
        assertThatThrownBy(() -> legacy.provider(Accounts.class).suspend(ADMIN, "bob"))
                .hasMessageContaining("only there");
        assertThatThrownBy(() -> legacy.provider(Accounts.class).createSystem(ADMIN, "BOB", List.of()))
                .hasMessageContaining("already");

        Files.writeString(file, "Bob:" + Hashes.APR1);
        legacy.reload();

        assertThat(legacy.lapseOf(bob)).isPresent();
        assertThat(gist(legacy.check(request("eve", PASSWORD, "")))).isEqualTo("invalid_credential");
        assertThatThrownBy(() -> registry(CHEAP.with("htpasswd_path", Secret.of("\nbob:plain-secret"))))
                .hasMessageContaining("line 2")
                .hasMessageNotContaining("plain-secret");
    }
}
