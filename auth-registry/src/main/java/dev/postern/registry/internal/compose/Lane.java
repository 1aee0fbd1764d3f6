package dev.postern.registry.internal.compose;

import java.util.List;
import java.util.Optional;

/**
 * Some of the providers, and how they compose.
 *
 * @param failFast whether a request that no provider answers is denied, rather than admitted as anonymous
 * @param lead the provider whose principal counts, and which must therefore have verified
 */
public record Lane(List<Member> members, Mode mode, boolean failFast, Optional<String> lead) {
    /** A lane without a lead. */
    public Lane(List<Member> members, Mode mode, boolean failFast) {
        this(members, mode, failFast, Optional.empty());
    }

    /** A copy whose principal comes from this provider. */
    public Lane ledBy(Optional<String> provider) {
        return new Lane(members, mode, failFast, provider);
    }
    /** Whether a context could have come out of this lane, given the providers that verified it. */
    boolean couldGive(List<String> vouchers) {
        List<String> names = members.stream().map(Member::name).toList();
        return names.containsAll(vouchers)
                && lead.map(vouchers::contains).orElse(true)
                && (!mode.needsEveryMember() || vouchers.containsAll(names));
    }
}
