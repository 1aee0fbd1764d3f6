package dev.postern;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Sets of roles, scopes and tags, which iterate in sorted order so that every output is stable. */
final class Names {
    private Names() {}

    static Set<String> sorted(Collection<String> names) {
        return names.isEmpty() ? Set.of() : Collections.unmodifiableSet(new TreeSet<>(List.copyOf(names)));
    }
}
