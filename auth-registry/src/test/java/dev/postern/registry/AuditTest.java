package dev.postern.registry;

import static dev.postern.registry.Fixtures.gist;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditTest {
    @TempDir
    Path folder;

    private Path file() {
        return folder.resolve("audit.jsonl");
    }

    private AuthRegistry.Builder builder(String onFailure) {
        return Fixtures.registry()
                .provider("fixed", Fixtures.verifying(AuthContext.of("alice")))
                .set("audit", Map.of("file", file(), "on_failure", onFailure));
    }

    private List<String> record(String... actions) throws IOException {
        try (AuthRegistry auth = builder("report").build()) {
            Stream.of(actions)
                    .forEach(action -> auth.check(AuthRequest.to(action).build()));
        }
        return new ArrayList<>(Files.readAllLines(file()));
    }

    private Optional<String> problemWith(List<String> lines) throws IOException {
        return AuditFileReport.of(Files.write(folder.resolve("copy.jsonl"), lines), Optional.empty())
                .problem();
    }

    @Test
    void theChainGoesOnAcrossRestarts() throws IOException {
        record("a", "b");
        record("c");

        AuditFileReport report = AuditFileReport.of(file(), Optional.empty());

        assertThat(report.problem()).isEmpty();
        assertThat(report.events()).isEqualTo(3);
    }

    @Test
    void anEditedDroppedOrMovedLineIsFound() throws IOException {
        List<String> lines = record("a", "b", "c");

        assertThat(problemWith(List.of(lines.get(0), lines.get(1).replace("alice", "mallory"), lines.get(2)))
                        .orElseThrow())
                .contains("Line 2", "edited");
        assertThat(problemWith(List.of(lines.get(0), lines.get(2))).orElseThrow())
                .contains("Line 2", "dropped or moved");
        assertThat(problemWith(List.of(lines.get(1), lines.get(0), lines.get(2)))
                        .orElseThrow())
                .contains("Line 1");
        assertThat(problemWith(List.of(lines.get(0), "{\"time\":1}", lines.get(1)))
                        .orElseThrow())
                .contains("Line 2");
    }

    @Test
    void aFileCutShortShowsOnlyAgainstAKnownHash() throws IOException {
        List<String> lines = record("a", "b");
        String known = AuditFileReport.of(file(), Optional.empty()).lastHash();
        Files.write(file(), lines.subList(0, 1));

        assertThat(AuditFileReport.of(file(), Optional.empty()).problem()).isEmpty();
        assertThat(AuditFileReport.of(file(), Optional.of(known)).problem()).isPresent();
    }

    @Test
    void aLineThatACrashCutShortStaysAndIsCovered() throws IOException {
        record("a");
        Files.writeString(file(), "{\"time\":\"20", StandardOpenOption.APPEND);
        record("b");

        AuditFileReport report = AuditFileReport.of(file(), Optional.empty());

        assertThat(report.problem()).isEmpty();
        assertThat(report.tornLines()).isOne();
    }

    @Test
    void aCallersTextCannotMakeALine() throws IOException {
        List<String> lines = record("x\"}\n{\"time\":\u001b[2J\u2028,\"hash\":\"0\"}" + "y".repeat(100_000));

        assertThat(lines).singleElement().asString().matches("[ -~]{1,2000}");
        assertThat(problemWith(lines)).isEmpty();
    }

    @Test
    void twoRegistriesCanShareAFile() throws IOException {
        try (AuthRegistry one = builder("deny").build();
                AuthRegistry other = builder("report").build()) {
            IntStream.range(0, 40).parallel().forEach(i -> (i % 2 == 0 ? one : other).check(Fixtures.REQUEST));
        }

        assertThat(AuditFileReport.of(file(), Optional.empty()).events()).isEqualTo(40);
    }

    @Test
    void someOtherFileIsNotAppendedTo() throws IOException {
        Files.writeString(file(), "auth:\n");

        assertThatThrownBy(builder("report")::build).hasMessageContaining("not an audit file");
        assertThat(file()).hasContent("auth:\n");
    }

    @ParameterizedTest
    @CsvSource({"report, alice", "deny, audit_unavailable"})
    void theOperatorChoosesWhatAFailingSinkDoesAndTheEventIsLoggedEitherWay(String onFailure, String expected)
            throws IOException {
        AuthRegistry auth = builder(onFailure).build();
        Files.delete(file());
        Files.createDirectory(file());

        String log = Fixtures.logged(() -> {
            assertThat(gist(auth.check(Fixtures.REQUEST))).isEqualTo(expected);
            auth.close();
        });

        assertThat(log).contains("did not take", "\"principal\":\"alice\"");
        assertThat(auth.status().auditFailures()).isPositive();
    }
}
