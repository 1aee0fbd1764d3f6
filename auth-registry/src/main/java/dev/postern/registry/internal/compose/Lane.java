package dev.postern.registry.internal.compose;

import java.util.List;

/**
 * Some of the providers, and how they compose.
 *
 * @param failFast whether a request that no provider answers is denied, rather than admitted as anonymous
 */
public record Lane(List<Member> members, Mode mode, boolean failFast) {
    /** Whether a context could have come out of this lane, given the providers that verified it. */
    boolean couldGive(List<String> vouchers) {
        List<String> names = members.stream().map(Member::name).toList();
        return names.containsAll(vouchers) && (!mode.needsEveryMember() || vouchers.containsAll(names));
    }
}
