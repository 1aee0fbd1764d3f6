package dev.postern.password;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.Decision;
import dev.postern.Reason;
import dev.postern.registry.AuthRegistry;
import dev.postern.spi.AuthProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WithdrawnFilesTest extends PasswordFixture {
    @TempDir
    Path folder;

    @Test
    void noRecheckIsCachedWhileAFileCanGiveAStoredAccountsNameToAnother() throws IOException {
        Path file = Files.writeString(folder.resolve("htpasswd"), "bob:" + Hashes.BCRYPT);
        Accounts legacy = registry(CHEAP.with("htpasswd_path", file)).provider(Accounts.class);

        assertThat(((AuthProvider) legacy).isRecheckCacheable()).isFalse();
        assertThat(((AuthProvider) accounts).isRecheckCacheable()).isTrue();
    }

    private static String logInTo(AuthRegistry registry, String username) {
        return gist(registry.check(request(username, PASSWORD, "")));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anHtpasswdFileThatIsEmptyOrGoneEndsItsOwnAccountsOnly(boolean deleted) throws IOException {
        Path file = Files.writeString(folder.resolve("htpasswd"), "bob:" + Hashes.BCRYPT);
        AuthRegistry legacy = registry(CHEAP.with("htpasswd_path", file)
                .with("accounts", Map.of("username", "carol", "password_hash", Hashes.ARGON2ID)));
        alice();
        AuthContext bob = ((Decision.Allowed) legacy.check(request("bob", PASSWORD, ""))).context();

        Files.writeString(file, "");
        if (deleted) {
            Files.delete(file);
        }
        legacy.reload();
        assertThat(logInTo(legacy, "bob")).isEqualTo("invalid_credential");
        assertThat(legacy.lapseOf(bob).map(AuthError::reason)).contains(Reason.REVOKED);
        assertThat(logInTo(legacy, "carol")).isEqualTo("carol");
        assertThat(logInTo(legacy, "Alice")).isEqualToIgnoringCase("alice");
        assertThat(legacy.status().isReady()).isFalse();

        Files.writeString(file, "bob:" + Hashes.BCRYPT);
        legacy.reload();
        assertThat(logInTo(legacy, "bob")).isEqualTo("bob");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "# nobody yet\n"})
    void anHtpasswdFileWithoutUsersStillStarts(String nobody) throws IOException {
        AuthRegistry legacy =
                registry(CHEAP.with("htpasswd_path", Files.writeString(folder.resolve("htpasswd"), nobody)));

        legacy.reload();
        assertThat(legacy.status().isReady()).isTrue();
    }

    @Test
    void aRemovedSecretForCodesEndsTheLoginsThatUsedIt() throws IOException {
        Path file = Files.writeString(folder.resolve("totp"), "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ");
        clock.set(Instant.ofEpochSecond(1_234_567_890));
        AuthRegistry guarded = registry(CHEAP.with(
                "accounts", Map.of("username", "bob", "password_hash", Hashes.ARGON2ID, "totp_secret", file)));
        AuthContext bob = ((Decision.Allowed) guarded.check(request("bob", PASSWORD, "005924"))).context();

        Files.delete(file);
        guarded.reload();
        assertThat(guarded.lapseOf(bob)).isPresent();
        assertThat(logInTo(guarded, "bob")).isEqualTo("otp_required");
        assertThat(gist(guarded.check(request("bob", PASSWORD, "005924")))).isEqualTo("keys_unavailable");
    }
}
