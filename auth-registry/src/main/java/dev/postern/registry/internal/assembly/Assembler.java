package dev.postern.registry.internal.assembly;

import static java.util.Objects.requireNonNull;

import dev.postern.registry.internal.compose.Ledger;
import dev.postern.registry.internal.compose.Limits;
import dev.postern.registry.internal.compose.Member;
import dev.postern.registry.internal.compose.Pipeline;
import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Value;
import dev.postern.registry.internal.source.Locations;
import dev.postern.spi.Content;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads a whole configuration. Either all of it can be used, or nothing that was made on the way is left open. */
final class Assembler {
    private final Blueprint blueprint;
    private final Host host;
    private final List<Installed> inService;
    private final Locations locations;
    private final List<Installed> made = new ArrayList<>();

    private Assembler(Blueprint blueprint, Host host, List<Installed> inService) {
        this.blueprint = blueprint;
        this.host = host;
        this.inService = inService;
        locations = new Locations(blueprint.folder(), host.variables, host.plugins.schemes());
    }

    /** Assembles the configuration, and keeps each provider in service whose entry has not changed. */
    static Assembly assemble(Blueprint blueprint, Optional<Content> content, Host host, List<Installed> inService) {
        Assembler assembler = new Assembler(blueprint, host, inService);
        try {
            Block root = new Block(blueprint.tree(content), "", blueprint.fileName(), assembler.locations::local);
            root.expect("a top-level key, where everything goes under auth", Set.of("auth"));
            return root.readFully(
                    "a setting",
                    () -> assembler.read(new Layers(root.get("auth").asBlock(), host.variables)));
        } catch (RuntimeException e) {
            assembler.made.forEach(Installed::close);
            throw e;
        }
    }

    private Assembly read(Layers layers) {
        Map<String, Installer> entries = entries(layers);
        Composing composing = Composing.of(layers, List.copyOf(entries.keySet()));
        Limits limits = Limits.of(layers.find("limits").map(Value::asBlock));
        Duration refresh = layers.find("refresh").map(Value::asPositiveDuration).orElse(Duration.ofSeconds(2));
        List<Installed> installed = entries.values().stream().map(this::install).toList();
        List<Member> members = installed.stream().map(Installed::member).toList();
        return new Assembly(
                new Pipeline(
                        members, composing.mode(), composing.failFast(), limits, new Ledger(host.store, host.clock)),
                installed,
                layers.environment(),
                refresh);
    }

    /** The entries by name and in order: the configuration's, then the builder's, then the fallback. */
    private Map<String, Installer> entries(Layers layers) {
        Optional<Value> listed = layers.find("providers");
        if (listed.isEmpty() && blueprint.providers().isEmpty()) {
            throw layers.error("needs providers; an empty list says that there are none");
        }
        Map<String, Installer> entries = new LinkedHashMap<>();
        listed.map(Value::items).orElse(List.of()).forEach(entry -> add(entries, installer(entry, layers)));
        Set<String> placed = new HashSet<>(entries.keySet());
        for (Map<String, Object> added : blueprint.providers()) {
            Installer entry =
                    installer(madeUp("provider(" + added.getOrDefault("name", added.get("type")) + ")", added), layers);
            boolean placedByConfiguration = added.keySet().equals(Set.of("name"))
                    && placed.remove(entry.name())
                    && !requireNonNull(entries.get(entry.name())).hasType();
            if (!placedByConfiguration) {
                add(entries, entry);
            }
        }
        layers.find("fallback_on_empty_payload").ifPresent(type -> addFallback(entries, type, layers));
        return entries;
    }

    private void addFallback(Map<String, Installer> entries, Value type, Layers layers) {
        Installer fallback = installer(
                madeUp(type.path(), Map.of("type", host.plugins.factory(type).type())), layers);
        entries.putIfAbsent(fallback.name(), fallback);
    }

    private static void add(Map<String, Installer> entries, Installer entry) {
        if (entries.putIfAbsent(entry.name(), entry) != null) {
            throw entry.error("is a second provider named " + entry.name() + "; give each its own name");
        }
    }

    private Value madeUp(String path, Map<String, Object> entry) {
        return new Block(Map.of(path, entry), "", "", locations::local).get(path);
    }

    private Installer installer(Value entry, Layers layers) {
        return new Installer(entry, host, layers.environment(), locations);
    }

    private Installed install(Installer entry) {
        for (Installed running : inService) {
            if (running.identity().equals(entry.identity())) {
                return running;
            }
        }
        Installed installed = entry.install();
        made.add(installed);
        inService.stream()
                .filter(running -> running.member().name().equals(entry.name()))
                .forEach(installed::inheritFrom);
        return installed;
    }
}
