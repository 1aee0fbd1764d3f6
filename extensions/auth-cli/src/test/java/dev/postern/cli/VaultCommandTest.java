package dev.postern.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class VaultCommandTest {
    @TempDir
    Path home;

    private Path file;

    /** Runs a command on the vault as a whole. */
    private Run vault(Object... arguments) {
        return as(
                "alice",
                "",
                Stream.concat(Stream.of(arguments), Stream.of("--vault", home.resolve("vault")))
                        .toArray());
    }

    private Run as(String name, String input, Object... arguments) {
        Stream<Object> line = Stream.of(
                        new Object[] {"vault"}, arguments, new Object[] {"--identity", home.resolve(name + ".age")})
                .flatMap(Stream::of);
        return Run.of(input, line.toArray());
    }

    private static void assertRefused(Run run, String reason) {
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.out()).isEmpty();
        assertThat(run.err()).contains(reason).doesNotContain("hunter2");
    }

    @BeforeEach
    void followTheManual() {
        file = home.resolve("vault/app.yaml");
        Stream.of("alice", "bob", "ci").forEach(name -> Run.of("", "vault", "keygen", home.resolve(name)));
        assertThat(List.of(
                        vault("init", "alice", home.resolve("alice.pub")),
                        vault("role", "reader", "--read", "*.yaml"),
                        vault("recipient", "add", "ci", home.resolve("ci.pub"), "--role", "reader"),
                        as("alice", "hunter2\n", "set", file + "#/db/password"),
                        as("alice", "5432", "set", "--json", file + "#/db/port")))
                .allMatch(run -> run.status() == 0);
    }

    @Test
    void aSecretIsReadListedAndRemoved() {
        assertThat(as("ci", "", "get", file + "#/db/password").out()).isEqualTo("hunter2\n");
        assertThat(as("ci", "", "get", "--raw", file + "#/db/password").out()).isEqualTo("hunter2");
        assertThat(as("ci", "", "decrypt", file).out())
                .isEqualToIgnoringWhitespace("{\"db\":{\"password\":\"hunter2\",\"port\":5432}}");

        as("alice", "", "remove", file + "#/db/port");

        assertThat(vault("list", "--json").out())
                .isEqualTo("{\"readers\":[\"alice\",\"ci\"],\"secret\":\"app.yaml#/db/password\",\"used_by\":[]}\n");
        assertThat(vault("log").out()).containsPattern("ci +decrypt +app.yaml").doesNotContain("hunter2");
    }

    @Test
    void aWrongIdentityAnAlteredValueAndARemovedKeyEachGiveAnErrorAndNoOutput() throws IOException {
        String good = Files.readString(file);
        assertRefused(as("bob", "", "decrypt", file), "not encrypted to this identity");

        Files.writeString(file, good.replace("port: ENC[AES256_GCM,data:", "port: ENC[AES256_GCM,data:AAAA"));
        assertRefused(as("ci", "", "decrypt", file), "the value at /db/port was altered");

        Files.writeString(file, good.replaceFirst(" +port: .*\n", ""));
        assertRefused(as("ci", "", "get", file + "#/db/password"), "MAC does not match");
    }

    @Test
    void aValueGivenAsAnArgumentIsRefusedAndNotEchoed() {
        assertRefused(as("alice", "", "set", file + "#/db/password", "hunter2"), "left over");
    }

    @Test
    void removingARecipientListsTheSecretsToChange() {
        vault("recipient", "add", "bob", home.resolve("bob.pub"), "--role", "admin");

        assertThat(vault("recipient", "remove", "ci").out()).containsPattern("app.yaml#/db/password +ci");
        assertThat(vault("recipient", "list").out()).contains("alice", "bob").doesNotContain("reader");
    }

    @Test
    void theAuditExitsWithOneIfARuleIsBroken() throws IOException {
        assertThat(vault("audit").status()).isZero();

        Files.writeString(file.resolveSibling("plain.yaml"), "a: b\n");

        assertThat(vault("audit"))
                .isEqualTo(new Run(1, "plain.yaml: it is not a SOPS file, since it has no sops key\n", ""));
    }

    @Test
    void anEarlierSnapshotIsRestored() {
        assertThat(vault("history").out()).containsPattern("4 .* set +app.yaml#/db/password");

        assertThat(vault("restore", 4).status()).isZero();

        assertRefused(as("ci", "", "get", file + "#/db/port"), "no key /db/port");
    }

    @Test
    void keygenAndInitNeverOverwrite() {
        assertRefused(Run.of("", "vault", "keygen", home.resolve("alice")), "exists already");
        assertRefused(vault("init", "bob", home.resolve("bob.pub")), "is a vault already");
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void execEndsAsItsCommandDoes() {
        Run run = Run.of(
                "",
                "vault",
                "exec",
                "-i",
                home.resolve("ci.age"),
                "--file",
                "PASSWORD=" + file + "#/db/password",
                "--",
                "/bin/sh",
                "-c",
                "test -s \"$PASSWORD\" && exit 9");

        assertThat(run.status()).isEqualTo(9);
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void execLeavesWhatFollowsTheCommandToIt() {
        Run run = Run.of(
                "",
                "vault",
                "exec",
                "-i",
                home.resolve("ci.age"),
                "--file",
                "PASSWORD=" + file + "#/db/password",
                "/bin/sh",
                "-c",
                "exit $#",
                "sh",
                "-i",
                "--help",
                "--",
                "last");

        assertThat(run.status()).isEqualTo(4);
    }
}
