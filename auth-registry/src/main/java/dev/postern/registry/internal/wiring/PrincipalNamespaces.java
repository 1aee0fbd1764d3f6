package dev.postern.registry.internal.wiring;

import dev.postern.ConfigException;
import dev.postern.registry.internal.engine.ConfiguredProvider;
import dev.postern.spi.AuthProvider;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Keeps the principals of different {@linkplain AuthProvider#principalIssuers issuers} apart. */
final class PrincipalNamespaces {
    private PrincipalNamespaces() {}

    static void check(List<ConfiguredProvider> providers) {
        List<ConfiguredProvider> strict = providers.stream()
                .filter(one -> !one.provider().principalIssuers().isEmpty()
                        && !one.provider().allowsSharedPrincipals())
                .toList();
        for (ConfiguredProvider one : strict) {
            for (ConfiguredProvider other : providers) {
                Set<String> ones = one.provider().principalIssuers();
                Set<String> others = other.provider().principalIssuers();
                if (prefixesOverlap(one, other) && !ones.containsAll(others) && !others.containsAll(ones)) {
                    throw new ConfigException("The providers " + one.name() + " and " + other.name()
                            + " have different issuers, " + new TreeSet<>(ones) + " and " + new TreeSet<>(others)
                            + ", so one's users could pass for the other's. Give each a principal_prefix, of which"
                            + " neither begins with the other");
                }
            }
        }
    }

    /** One prefix is not enough: the other issuer could give its user a name that begins with it. */
    private static boolean prefixesOverlap(ConfiguredProvider one, ConfiguredProvider other) {
        return one.principalPrefix().startsWith(other.principalPrefix())
                || other.principalPrefix().startsWith(one.principalPrefix());
    }
}
