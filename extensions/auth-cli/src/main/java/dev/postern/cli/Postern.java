package dev.postern.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.ConfigException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point. It exits 0 for yes, 1 for no, and 2 if the call or the configuration is wrong. */
@Command(
        name = "postern",
        description = "Checks requests and configurations.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Postern.Version.class)
final class Postern {
    static final int YES = 0;
    static final int NO = 1;
    static final int WRONG = 2;

    private Postern() {}

    public static void main(String[] arguments) {
        System.exit(run(Terminal.ofProcess(), arguments));
    }

    static int run(Terminal terminal, String... arguments) {
        return new CommandLine(new Postern())
                .addSubcommand(new CheckCommand(terminal))
                .addSubcommand(new ValidateCommand(terminal))
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .registerConverter(Instant.class, Postern::instant)
                .setOut(new PrintWriter(terminal.out(), true, UTF_8))
                .setErr(new PrintWriter(terminal.err(), true, UTF_8))
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    terminal.err().println("postern: " + describe(failure));
                    return WRONG;
                })
                .execute(arguments);
    }

    private static String describe(Exception failure) {
        if (failure instanceof NoSuchFileException missing) {
            return "there is no file " + missing.getFile();
        }
        if (failure instanceof AccessDeniedException denied) {
            return "permission to use " + denied.getFile() + " is denied";
        }
        return failure instanceof ConfigException || failure instanceof IOException
                ? String.valueOf(failure.getMessage())
                : "it failed with " + failure.getClass().getName();
    }

    private static Instant instant(String text) {
        try {
            return text.length() == "2000-01-01".length()
                    ? LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant()
                    : OffsetDateTime.parse(text.replace(' ', 'T')).toInstant();
        } catch (DateTimeParseException e) {
            throw new CommandLine.TypeConversionException(
                    "it must be a date such as 2030-01-31, or an instant such as 2030-01-31T12:00:00Z");
        }
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "postern "
                        + Objects.requireNonNullElse(
                                Postern.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
