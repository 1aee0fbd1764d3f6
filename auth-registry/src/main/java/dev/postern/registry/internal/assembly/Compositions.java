package dev.postern.registry.internal.assembly;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.postern.registry.internal.compose.AllMode;
import dev.postern.registry.internal.compose.Lane;
import dev.postern.registry.internal.compose.Lanes;
import dev.postern.registry.internal.compose.Member;
import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Value;
import dev.postern.registry.internal.policy.Actions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The key {@code compositions}: actions that need other providers than the rest. */
final class Compositions {
    private final Composing usual;
    private final Optional<String> usualLead;
    private final Map<String, Entry> byPattern = new HashMap<>();

    private record Entry(List<String> providers, Composing composing, Optional<String> lead) {}

    Compositions(Layers layers, List<String> providers) {
        usual = Composing.of(layers, providers);
        // Under mode: first, the key may be there for another environment.
        usualLead = layers.find("principal_from")
                .filter(unused -> usual.mode() instanceof AllMode)
                .map(Value::asString);
        for (Value item : layers.find("compositions").map(Value::items).orElse(List.of())) {
            Block block = item.asBlock();
            block.expect(
                    "a composition's key",
                    Set.of("actions", "providers", "mode", "require", "auth_policy", "merge", "principal_from"));
            List<String> names = someOf(block.get("providers")).stream()
                    .map(name -> Composing.oneOf(providers, name))
                    .distinct()
                    .toList();
            Entry entry = new Entry(
                    names,
                    Composing.of(block, names, Composing.failFast(layers)),
                    block.value("principal_from").map(Value::asString));
            for (Value action : someOf(block.get("actions"))) {
                if (byPattern.put(Actions.pattern(action), entry) != null) {
                    throw action.error("is listed twice");
                }
            }
        }
    }

    private static List<Value> someOf(Value list) {
        if (list.items().isEmpty()) {
            throw list.error("may not be an empty list");
        }
        return list.items();
    }

    Lanes of(List<Member> members) {
        Map<String, Member> byName = members.stream().collect(toMap(Member::name, member -> member));
        Map<String, Lane> lanes = new HashMap<>();
        byPattern.forEach((pattern, entry) -> lanes.put(
                pattern,
                entry.composing()
                        .of(entry.providers().stream()
                                .map(name -> requireNonNull(byName.get(name)))
                                .toList())
                        .ledBy(entry.lead())));
        return new Lanes(usual.of(members).ledBy(usualLead), lanes);
    }
}
