package dev.postern.testkit;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.testkit.ScriptedProvider.Behavior;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The composition rules, written from their description as sets and filters. It shares no code with the registry. */
record CompositionModel(
        boolean all,
        boolean every,
        boolean anyAuthorizes,
        boolean intersect,
        Optional<Integer> principalFrom,
        boolean failFast) {
    private static final List<String> MOST_TELLING_FIRST =
            List.of("insufficient_scope", "rate_limited", "keys_unavailable", "provider_error", "invalid_credential");

    static String admission(AuthContext caller) {
        return admission(caller, caller.provider(), caller.roles(), caller.scopes());
    }

    private static String admission(
            AuthContext lead, String provider, Collection<String> roles, Collection<String> scopes) {
        return "allowed " + lead.principal() + " " + lead.isAnonymous() + " " + provider + " " + new TreeSet<>(roles)
                + new TreeSet<>(scopes);
    }

    static boolean answers(ScriptedProvider provider, AuthRequest request) {
        Set<CredentialKind> present = request.credentials().isEmpty()
                ? Set.of(CredentialKind.NONE)
                : request.credentials().stream().map(Credential::kind).collect(Collectors.toSet());
        return !Collections.disjoint(present, provider.accepts()) && provider.behavior() != Behavior.ABSTAINS;
    }

    static boolean verifies(ScriptedProvider provider) {
        return Set.of(Behavior.VERIFIES, Behavior.PERMITS, Behavior.DENIES).contains(provider.behavior());
    }

    private static Optional<String> objection(ScriptedProvider provider) {
        return Optional.ofNullable(
                switch (provider.behavior()) {
                    case DENIES -> "insufficient_scope";
                    case REJECTS -> "invalid_credential";
                    case THROTTLES -> "rate_limited";
                    case IS_UNAVAILABLE -> "keys_unavailable";
                    case THROWS, RETURNS_NULL -> "provider_error";
                    default -> null;
                });
    }

    /** An {@link #admission}, or a reason's code. */
    String decide(List<ScriptedProvider> providers, AuthRequest request) {
        List<ScriptedProvider> answering = providers.stream()
                .filter(provider -> answers(provider, request))
                .toList();
        if (answering.isEmpty()) {
            if (!failFast && !(all && every)) {
                return admission(AuthContext.anonymous().provider("registry").build());
            }
            return request.credentials().isEmpty() ? "missing_credential" : "no_matching_provider";
        }
        return all ? decideAll(providers, answering) : decideFirst(providers, answering);
    }

    private static String decideFirst(List<ScriptedProvider> providers, List<ScriptedProvider> answering) {
        Optional<String> worst = answering.stream()
                .flatMap(provider -> objection(provider).stream())
                .min(Comparator.comparing(MOST_TELLING_FIRST::indexOf));
        return answering.stream()
                .filter(provider -> objection(provider).isEmpty()
                        && (worst.isEmpty() || !provider.caller().isAnonymous()))
                .min(Comparator.comparing(provider -> provider.caller().isAnonymous()))
                .map(winner -> admission(
                        winner.caller(),
                        "p" + providers.indexOf(winner),
                        winner.caller().roles(),
                        winner.caller().scopes()))
                .orElseGet(worst::orElseThrow);
    }

    private String decideAll(List<ScriptedProvider> providers, List<ScriptedProvider> answering) {
        for (ScriptedProvider provider : every ? providers : answering) {
            if (!answering.contains(provider)) {
                return "missing_credential";
            }
            if (objection(provider).isPresent() && !(anyAuthorizes && verifies(provider))) {
                return objection(provider).orElseThrow();
            }
        }
        Set<Behavior> said = answering.stream().map(ScriptedProvider::behavior).collect(Collectors.toSet());
        if (said.contains(Behavior.DENIES) && !said.contains(Behavior.PERMITS)) {
            return "insufficient_scope";
        }
        ScriptedProvider lead = principalFrom.map(providers::get).orElse(answering.get(0));
        if (!answering.contains(lead)) {
            return "missing_credential";
        }
        if (principalFrom.isEmpty()
                && answering.stream()
                                .map(provider -> provider.caller().principal())
                                .distinct()
                                .count()
                        > 1) {
            return "conflicting_principals";
        }
        String names = answering.stream()
                .map(provider -> "p" + providers.indexOf(provider))
                .collect(Collectors.joining("+"));
        return admission(
                lead.caller(), names, merged(answering, AuthContext::roles), merged(answering, AuthContext::scopes));
    }

    private List<String> merged(List<ScriptedProvider> answering, Function<AuthContext, Set<String>> names) {
        List<Set<String>> sets =
                answering.stream().map(ScriptedProvider::caller).map(names).toList();
        return sets.stream()
                .flatMap(Set::stream)
                .filter(name -> !intersect || sets.stream().allMatch(set -> set.contains(name)))
                .toList();
    }
}
