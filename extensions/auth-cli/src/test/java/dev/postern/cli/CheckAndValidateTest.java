package dev.postern.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.testkit.MovableClock;
import dev.postern.testkit.TestIssuer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckAndValidateTest {
    private final TestIssuer issuer = TestIssuer.start(MovableClock.at("2030-01-01T00:00:00Z"), "EdDSA");
    private final String good = "{\"cmd\":\"read\",\"auth\":{\"type\":\"jwt\",\"token\":\""
            + issuer.token("alice", "orders").sign() + "\"}}\n";

    @TempDir
    Path folder;

    private Path config;

    @BeforeEach
    void configure() throws IOException {
        config = Files.writeString(
                folder.resolve("auth.yaml"),
                "auth: {providers: {type: jwt, audience: orders, issuer: '" + issuer.url() + "'}}");
    }

    @AfterEach
    void stop() {
        issuer.close();
    }

    @Test
    void checkExitsZeroOnlyIfEveryRequestIsAllowed() {
        Run allowed = Run.of(good, "check", "--config", config, "--now", "2030-01-01");
        Run mixed = Run.of(
                "{\"cmd\":\"read\"}\n" + good, "check", "--config", config, "--now", "2030-01-01T01:30:00+01:00");

        assertThat(allowed.status()).isZero();
        assertThat(mixed.status()).isOne();
        assertThat(mixed.out().lines())
                .satisfiesExactly(
                        first -> assertThat(first).contains("missing_credential"),
                        second -> assertThat(second).contains("\"principal\":\"alice\""));
    }

    @Test
    void checkReadsAFileAndExplains() throws IOException {
        Run run = Run.of(
                "",
                "check",
                "-c",
                config,
                "--now",
                "2031-01-01",
                "--explain",
                Files.writeString(folder.resolve("requests"), good));

        assertThat(run.out())
                .contains("\"trace\":[{\"by\":\"jwt\",\"result\":\"failed\",\"detail\":\"unauthenticated/expired");
    }

    @Test
    void aWrongCallExitsTwoWithItsCauseAndPrintsNoResult() {
        Map<String, Run> runs = Map.of(
                "subcommand", Run.of(""),
                "--config", Run.of("", "check"),
                "such as 2030", Run.of("", "check", "-c", config, "--now", "yesterday"),
                "absent.jsonl", Run.of("", "check", "-c", config, folder.resolve("absent.jsonl")),
                "absent.yaml", Run.of("", "validate", "-c", folder.resolve("absent.yaml")));

        assertThat(runs).allSatisfy((cause, run) -> {
            assertThat(run).extracting(Run::status, Run::out).containsExactly(2, "");
            assertThat(run.err()).contains(cause);
        });
    }

    @Test
    void validateContactsTheIssuerOnlyWhenAsked() {
        assertThat(Run.of("", "validate", "-c", config))
                .matches(run -> run.status() == 0 && run.out().contains("is valid for production"));
        assertThat(issuer.fetches()).isZero();
        assertThat(Run.of("", "validate", "-c", config, "--connect").out()).contains("jwt (jwt): ready");

        issuer.goDown();
        assertThat(Run.of("", "validate", "-c", config, "--connect"))
                .matches(run -> run.status() == 1 && run.out().contains("status 503"));
    }
}
