package dev.postern.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The commands of {@code postern vault} that use an OCI registry. */
@Command
final class VaultRegistryCommands {
    private final Terminal terminal;

    static final class Signer {
        @Option(names = "--key", required = true, paramLabel = "FILE", description = "Your signing key.")
        private Path key = Path.of("");
    }

    VaultRegistryCommands(Terminal terminal) {
        this.terminal = terminal;
    }

    @Command(description = "Signs the vault and its access log, and publishes them as the next version.")
    void push(@Mixin VaultRegistryOptions registry, @Mixin Signer signer) throws IOException {
        terminal.println("Pushed version " + registry.open(terminal).push(signer.key) + ".");
    }

    @Command(description = "Verifies and fetches the newest version.")
    void pull(
            @Mixin VaultRegistryOptions registry,
            @Option(
                            names = "--trust",
                            paramLabel = "FILE",
                            description = "For a first pull: the .pub file of an admin who has pushed.")
                    Optional<Path> trust,
            @Option(
                            names = "--min-version",
                            defaultValue = "1",
                            paramLabel = "N",
                            description = "Refuse an older version.")
                    long oldest,
            @Option(
                            names = "--force",
                            description =
                                    "Replace files that were changed here. With --trust, begin again from that key.")
                    boolean force)
            throws IOException {
        terminal.println("Pulled version " + registry.open(terminal).pull(trust, oldest, force) + ".");
    }

    @Command(description = "Keeps everyone else from pushing for a while.")
    void lock(
            @Mixin VaultRegistryOptions registry,
            @Mixin Signer signer,
            @Option(names = "--for", defaultValue = "1h", paramLabel = "DURATION", description = "Default: 1h.")
                    Duration duration)
            throws IOException {
        terminal.println("Locked until " + registry.open(terminal).lock(signer.key, duration) + ".");
    }

    @Command(description = "Ends your lock.")
    void unlock(
            @Mixin VaultRegistryOptions registry,
            @Mixin Signer signer,
            @Option(names = "--force", description = "As an admin, end anyone's.") boolean force)
            throws IOException {
        registry.open(terminal).unlock(signer.key, force);
        terminal.println("Unlocked.");
    }
}
