package dev.postern.cli;

import dev.postern.store.StoreMaintenance;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code postern store}. */
@Command(name = "store", description = "Maintains the store's database. The service need not be running.")
final class StoreCommand {
    private final Terminal terminal;

    private StoreCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    static CommandLine of(Terminal terminal) {
        return new CommandLine(new StoreCommand(terminal)).addSubcommand(new ResetMasterKeyCommand(terminal));
    }

    @Command(
            description = "Checks the schema, and changes nothing. Exits 1 if it is outdated, too new or damaged,"
                    + " or if a reset of the master key is unfinished.")
    int verify(@Mixin StoreOptions store) throws IOException {
        try (StoreMaintenance database = store.maintenance(terminal)) {
            Map<String, Object> result = new LinkedHashMap<>();
            result.put("version", database.schemaVersion());
            List<String> problems = database.verify();
            result.put("problems", store.printer.isJson() ? problems : problems.size());
            store.printer.print(terminal, result);
            problems.forEach(problem -> terminal.err().println("postern: " + problem));
            return problems.isEmpty() ? Postern.EXIT_OK : Postern.EXIT_NEGATIVE;
        }
    }

    @Command(
            description = "Creates the schema or brings it to this release's version, even with migrate: false."
                    + " Back up first, and stop the nodes of an earlier release.")
    void migrate(@Mixin StoreOptions store) throws IOException {
        try (StoreMaintenance database = store.maintenance(terminal)) {
            Map<String, Object> result = new LinkedHashMap<>();
            result.put("previous_version", database.schemaVersion());
            database.migrate();
            result.put("version", database.schemaVersion());
            store.printer.print(terminal, result);
        }
    }

    @Command(
            description = "Deletes expired records, old entries of the change feed and audit events older than"
                    + " audit_retention, and counts them.")
    void prune(@Mixin StoreOptions store) throws IOException {
        try (StoreMaintenance database = store.maintenance(terminal)) {
            store.printer.print(terminal, new LinkedHashMap<>(database.prune()));
        }
    }
}
