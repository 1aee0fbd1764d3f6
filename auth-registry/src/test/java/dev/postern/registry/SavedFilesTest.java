package dev.postern.registry;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.postern.ConfigException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people and their editors write them, and files beyond the limits. */
class SavedFilesTest {
    private static final String ALICE = "auth:\n  providers: [{type: fixed, principal: alice}]\n";

    @TempDir
    Path folder;

    private String caller(String name, byte[] content) throws IOException {
        try (AuthRegistry auth = Fixtures.registry()
                .file(Files.write(folder.resolve(name), content))
                .build()) {
            return Fixtures.gist(auth.check(Fixtures.REQUEST));
        }
    }

    private String caller(String name, String text) throws IOException {
        return caller(name, text.getBytes(UTF_8));
    }

    private static Rule expiring(String date) {
        return Rule.fromJson("{\"id\":\"r\",\"effect\":\"deny\",\"expires_at\":\"" + date + "\"}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2030-01-31",
                "2030/1/31",
                "31.01.2030",
                "1/31/2030",
                "31 Jan 2030",
                "January 31, 2030",
                "31-JAN-2030",
                "2030-01-31t00:00:00.000z",
                "2030-01-31 0:00 UTC",
                "2030-01-31T01:00:00+0100",
                "2030-01-30 19:00:00 -05"
            })
    void aDateMayBeSpelledInAnyWayThatHasOneMeaning(String date) {
        assertThat(expiring(date)).isEqualTo(expiring("2030-01-31T00:00:00Z"));
    }

    @ParameterizedTest
    @CsvSource({
        "01/02/2030,either way round",
        "2030-01-31T12:00:00,its zone",
        "2030-02-30,such as",
        "31/01/30,such as",
        "1896048000,such as"
    })
    void anyOtherDateIsRefusedWithTheCause(String date, String cause) {
        assertThatExceptionOfType(ConfigException.class)
                .isThrownBy(() -> expiring(date))
                .withMessageContaining(cause);
    }

    static Stream<Arguments> refused() {
        return Stream.of(
                arguments("a.yaml", "auth:\n\tproviders: []", "line 2 has a tab"),
                arguments("a.yaml", "```yaml\n" + ALICE + "```", "line 1 has a Markdown fence"),
                arguments("a.json", "{\n// ours\n}", "line 2 has a comment"),
                arguments("a.json", "{\"auth\": {},\n}", "line 1 has a comma after the last item"),
                arguments("a.toml", "a = \u201cb\u201d", "line 1 has curly quotes"),
                arguments("a.toml", "a\u00a0= 1", "line 1 has a no-break space"),
                arguments("a.yaml", ALICE + "#".repeat(65_537), "65536 in a line"),
                arguments("a.yaml", ALICE + "#\n".repeat(3 << 19), "3145728 characters"),
                arguments("a.toml", "k".repeat(513) + " = 1", "path of more than 512"),
                arguments("a.json", "{\"a\":" + "[".repeat(100_000), "nested too deeply"),
                arguments("a.toml", "a = " + "[".repeat(100_000), "not valid TOML"),
                arguments("a.toml", "a.".repeat(100_000) + "a = 1", "a.toml"));
    }

    @ParameterizedTest(name = "{0}: {2}")
    @MethodSource("refused")
    void aFileThatCannotBeReadIsRefusedWithTheCause(String name, String text, String cause) {
        assertThatExceptionOfType(ConfigException.class)
                .isThrownBy(() -> caller(name, text))
                .withMessageContaining(cause);
    }

    @Test
    void utf16WithoutItsMarkIsNamed() {
        assertThatThrownBy(() -> caller("a.yaml", ALICE.getBytes(UTF_16LE))).hasMessageContaining("save it as UTF-8");
    }

    @Test
    void aCharacterOfTwoHalvesMayStandAtTheEndOfTheYamlReadersBuffer() throws IOException {
        for (int at = 1020; at < 1027; at++) {
            assertThat(caller("a.yaml", "#".repeat(at) + "\ud83d\udd11\n" + ALICE))
                    .isEqualTo("alice");
        }
    }

    private static String lineOfRoles(IntStream order) {
        return ALICE + "  roles:\n    r0: {}\n"
                + order.mapToObj(i -> "    r%d: {inherits: r%d}\n".formatted(i, i - 1))
                        .collect(joining());
    }

    @Test
    void rolesInheritOnlySoDeepAndSoWide() throws IOException {
        assertThat(caller("a.yaml", lineOfRoles(IntStream.rangeClosed(1, 32)))).isEqualTo("no_rule_allows");
        assertThat(caller("a.yaml", lineOfRoles(IntStream.range(0, 32).map(i -> 32 - i))))
                .isEqualTo("no_rule_allows");
        for (IntStream order :
                List.of(IntStream.rangeClosed(1, 33), IntStream.range(0, 10_000).map(i -> 10_000 - i))) {
            assertThatThrownBy(() -> caller("a.yaml", lineOfRoles(order))).hasMessageContaining("more than 32 levels");
        }
        List<String> names =
                IntStream.rangeClosed(0, 1000).mapToObj(i -> "r" + i).toList();
        String wide = ALICE + "  roles: {all: {inherits: " + names + "}, " + String.join(": {}, ", names) + ": {}}";
        assertThatThrownBy(() -> caller("a.yaml", wide)).hasMessageContaining("more than 1000 others");
    }
}
