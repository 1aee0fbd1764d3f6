package dev.postern.cli;

import dev.postern.vault.admin.Loan;
import dev.postern.vault.admin.Secrets;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code postern vault} that read, change or lend secrets. */
@Command
final class VaultSecretCommands {
    private static final String LOCATION = "FILE#/KEY";

    private final Terminal terminal;

    VaultSecretCommands(Terminal terminal) {
        this.terminal = terminal;
    }

    @Command(description = "Sets a secret to what standard input holds, less one line end.")
    void set(
            @Mixin VaultIdentity identity,
            @Parameters(paramLabel = LOCATION) String location,
            @Option(names = "--raw", description = "Keep every byte.") boolean raw,
            @Option(names = "--json", description = "Read a JSON value, such as a number or a map.") boolean json,
            @Option(names = "--readable", description = "Allow a key that the file's rule leaves in plain text.")
                    boolean readable)
            throws IOException {
        if (raw && json) {
            throw new Refusal("give --raw or --json, not both");
        }
        Secrets.Form form = raw ? Secrets.Form.RAW : json ? Secrets.Form.JSON : Secrets.Form.TEXT;
        List<String> readers = secrets(identity).set(location, VaultInput.read(terminal, "Value"), form, readable);
        terminal.err().println("Set. The file is encrypted to " + String.join(", ", readers) + ".");
    }

    @Command(description = "Prints a secret, or a map or a list as JSON.")
    void get(
            @Mixin VaultIdentity identity,
            @Parameters(paramLabel = LOCATION) String location,
            @Option(names = "--raw", description = "Add no line end.") boolean raw)
            throws IOException {
        terminal.out().write(secrets(identity).get(location).revealBytes());
        if (!raw) {
            terminal.out().write('\n');
        }
        terminal.out().flush();
    }

    @Command(description = "Prints a SOPS file's content as JSON.")
    void decrypt(@Mixin VaultIdentity identity, @Parameters(paramLabel = "FILE") Path file) throws IOException {
        terminal.println(secrets(identity).decrypt(file).reveal());
    }

    @Command(description = "Removes a secret, or without a key a whole file.")
    void remove(@Mixin VaultIdentity identity, @Parameters(paramLabel = LOCATION) String location) throws IOException {
        secrets(identity).remove(location);
        terminal.err().println("Removed.");
    }

    @Command(
            showEndOfOptionsDelimiterInUsageHelp = true,
            description =
                    "Lends credentials to one command, in a private folder that is removed afterwards. Exits as the command does.")
    int exec(
            @Mixin VaultIdentity identity,
            @Option(
                            names = "--docker-config",
                            paramLabel = LOCATION,
                            description = "A map of registry, username and password, as DOCKER_CONFIG.")
                    Optional<String> login,
            @Option(
                            names = "--file",
                            paramLabel = "VARIABLE=" + LOCATION,
                            description = "A secret as a file, whose path the variable holds.")
                    @Nullable
                    List<String> files,
            @Parameters(arity = "1..*", paramLabel = "COMMAND") List<String> command)
            throws IOException {
        if (login.isEmpty() && files == null) {
            throw new Refusal("say what to lend, with --docker-config or --file");
        }
        Loan loan = new Loan(identity.caller(terminal));
        if (login.isPresent()) {
            loan.addDockerConfig(login.get());
        }
        for (String file : files == null ? List.<String>of() : files) {
            String[] parts = file.split("=", 2);
            if (parts.length < 2) {
                throw new Refusal("--file takes VARIABLE=" + LOCATION);
            }
            loan.addFile(parts[0], parts[1]);
        }
        return loan.run(command, warning -> terminal.err().println("postern: " + warning));
    }

    private Secrets secrets(VaultIdentity identity) {
        return new Secrets(identity.caller(terminal));
    }
}
