package dev.postern.cli;

import dev.postern.vault.admin.Caller;
import java.nio.file.Path;
import java.util.Optional;
import picocli.CommandLine.Option;

/** The {@code --identity} option. */
final class VaultIdentity {
    @Option(
            names = {"-i", "--identity"},
            paramLabel = "KEYFILE",
            description = "Your age identity. Default: SOPS_AGE_KEY_FILE, or where SOPS keeps it.")
    private Optional<Path> file = Optional.empty();

    Caller caller(Terminal terminal) {
        return new Caller(file, terminal.variables(), terminal.clock());
    }
}
