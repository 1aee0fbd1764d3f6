package dev.postern.registry.internal.policy;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Finds the rule that decides without looking at them all. Each rule is filed under the values of one of its conditions:
 * the one that the fewest other rules share. Only the files that a request's own values name are searched.
 */
final class RuleIndex {
    private final Clause[] ranked;
    private final Cabinet withResource;
    private final Cabinet withoutResource;

    RuleIndex(List<Clause> rules) {
        ranked = rules.stream()
                .filter(Clause::enabled)
                .sorted(Comparator.comparing((Clause rule) -> !rule.denies()).thenComparingInt(Clause::priority))
                .toArray(Clause[]::new);
        withResource = new Cabinet(facet -> true);
        withoutResource = new Cabinet(facet -> !facet.isOfResource);
    }

    /** The first matching rule: denials before allowances, then by priority, then as given. */
    Optional<Clause> decisive(Question question) {
        int rank = (question.namesResource() ? withResource : withoutResource).search(question);
        return rank < ranked.length ? Optional.of(ranked[rank]) : Optional.empty();
    }

    private record Label(Facet facet, String value) {}

    /** Files of ranks, each in ascending order. */
    private final class Cabinet {
        private final Map<Facet, Map<String, List<Integer>>> files = new EnumMap<>(Facet.class);
        private final List<Integer> unfiled = new ArrayList<>();
        private final Set<Integer> wildcardLengths = new TreeSet<>();

        Cabinet(Predicate<Facet> usable) {
            Map<Label, Integer> crowds = new HashMap<>();
            for (Clause rule : ranked) {
                rule.conditions()
                        .forEach((facet, values) ->
                                values.forEach(value -> crowds.merge(new Label(facet, value), 1, Integer::sum)));
            }
            for (int rank = 0; rank < ranked.length; rank++) {
                Clause rule = ranked[rank];
                if (rule.denies() || rule.conditions().keySet().stream().allMatch(usable)) {
                    file(
                            rank,
                            choices(rule, usable)
                                    .min(Comparator.comparingInt(labels -> labels.stream()
                                            .mapToInt(label -> crowds.getOrDefault(label, 0))
                                            .max()
                                            .orElse(0))));
                }
            }
        }

        /** Lists of labels, such that a request that matches the rule bears at least one label of each list. */
        private static Stream<List<Label>> choices(Clause rule, Predicate<Facet> usable) {
            return rule.conditions().entrySet().stream()
                    .filter(condition -> usable.test(condition.getKey()))
                    .flatMap(condition -> {
                        Stream<Label> labels =
                                condition.getValue().stream().map(value -> new Label(condition.getKey(), value));
                        return condition.getKey() == Facet.REQUIRED_TAGS
                                ? labels.map(List::of)
                                : Stream.of(labels.toList());
                    });
        }

        private void file(int rank, Optional<List<Label>> labels) {
            if (labels.isEmpty()) {
                unfiled.add(rank);
            }
            for (Label label : labels.orElse(List.of())) {
                files.computeIfAbsent(label.facet(), unused -> new HashMap<>())
                        .computeIfAbsent(label.value(), unused -> new ArrayList<>())
                        .add(rank);
                if (label.facet() == Facet.ACTIONS && label.value().endsWith("*")) {
                    wildcardLengths.add(label.value().length() - 1);
                }
            }
        }

        int search(Question question) {
            int best = first(unfiled, question, ranked.length);
            for (Map.Entry<Facet, Map<String, List<Integer>>> drawer : files.entrySet()) {
                for (String value : drawer.getKey() == Facet.ACTIONS
                        ? patternsFor(question.action())
                        : drawer.getKey().valuesIn(question)) {
                    best = first(drawer.getValue().getOrDefault(value, List.of()), question, best);
                }
            }
            return best;
        }

        private List<String> patternsFor(String action) {
            List<String> patterns = new ArrayList<>(1 + wildcardLengths.size());
            patterns.add(action);
            for (int length : wildcardLengths) {
                if (length <= action.length()) {
                    patterns.add(action.substring(0, length) + "*");
                }
            }
            return patterns;
        }

        private int first(List<Integer> file, Question question, int best) {
            for (int rank : file) {
                if (rank >= best) {
                    break;
                }
                if (ranked[rank].matches(question)) {
                    return rank;
                }
            }
            return best;
        }
    }
}
