package dev.postern.example.identity;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The server runs on the class path, where nothing else would keep it out of Postern's internals. */
class ExportedApiTest {
    @Test
    void theServerUsesOnlyPackagesThatPosternExports() throws Exception {
        Set<String> exported = new HashSet<>();
        for (String folder : List.of("../..", "../../extensions")) {
            try (Stream<Path> modules = Files.list(Path.of(folder))) {
                for (Path descriptor : modules.map(module -> module.resolve("src/main/java/module-info.java"))
                        .filter(Files::exists)
                        .toList()) {
                    exported.addAll(find("exports ([\\w.]+);", Files.readString(descriptor)));
                }
            }
        }
        StringWriter report = new StringWriter();
        PrintWriter out = new PrintWriter(report, true);
        Path classes = Path.of(
                Main.class.getProtectionDomain().getCodeSource().getLocation().toURI());

        int status =
                ToolProvider.findFirst("jdeps").orElseThrow().run(out, out, "-verbose:package", classes.toString());

        assertThat(status).as("%s", report).isZero();
        assertThat(find("-> +(dev\\.postern(?!\\.example)\\S*)", report.toString()))
                .contains("dev.postern.registry")
                .isSubsetOf(exported);
    }

    private static List<String> find(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(found -> found.group(1))
                .distinct()
                .toList();
    }
}
