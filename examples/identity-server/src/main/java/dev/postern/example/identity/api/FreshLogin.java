package dev.postern.example.identity.api;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Resource;
import dev.postern.registry.Rule;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Demands a fresh login for a change that could yield a privileged credential. A key or a system account has no login
 * and a new login is fresh, so either would let a stolen session change second factors after all.
 *
 * <p>A condition that can change or differ between requests, such as a rule's times and tags, is taken to hold.
 */
final class FreshLogin {
    /** Whoever may take one of these can change another account's factors, or get a credential that can. */
    private static final List<Action> PRIVILEGES = List.of(
            Action.REMOVE_TOTP,
            Action.REMOVE_PASSKEY,
            Action.RESET_FACTORS,
            Action.RESET_PASSWORD,
            Action.CREATE_ACCOUNT,
            Action.UPDATE_ACCOUNT,
            Action.WRITE_ROLES,
            Action.CONFER_ROLE,
            Action.WRITE_TAGS,
            Action.ISSUE_TOKEN,
            Action.ISSUE_KEY,
            Action.MANAGE_KEYS,
            Action.MANAGE_RULES);

    private static final List<Action> LOGINS = List.of(Action.LOG_IN, Action.OPEN_SESSION);

    private final ApiCall call;

    FreshLogin(ApiCall call) {
        this.call = call;
    }

    /** For creating or enabling an account or a key, giving it a credential, or leaving it with these roles. */
    void requireToEmpower(String principal, Collection<String> roles) {
        requireIf(() -> isPrivileged(AuthContext.of(principal).roles(roles).build()));
    }

    /** For storing, replacing or removing a rule. */
    void requireToChangeRule(Optional<Rule> before, Optional<Rule> after) {
        requireIf(() -> after.filter(rule -> has(rule, "allow") && covers(rule, PRIVILEGES))
                        .isPresent()
                || before.filter(this::holdsPrivilegesBack).isPresent());
    }

    private boolean holdsPrivilegesBack(Rule rule) {
        return has(rule, "deny") && (covers(rule, PRIVILEGES) || covers(rule, LOGINS));
    }

    /** For changing tags, which can bring an account within the reach of a privileged caller, or lift its ban. */
    void requireToTag() {
        requireIf(() -> anyRule(rule ->
                rule.toMap().containsKey("required_tags") && (covers(rule, PRIVILEGES) || holdsPrivilegesBack(rule))));
    }

    /** The rules are read only if the login falls short. */
    private void requireIf(BooleanSupplier needed) {
        try {
            call.accounts().requireFreshLogin(call.actor());
        } catch (RefusedException refused) {
            if (!refused.error().reason().equals(Reason.INSUFFICIENT_USER_AUTHENTICATION) || needed.getAsBoolean()) {
                throw refused;
            }
        }
    }

    private boolean isPrivileged(AuthContext holder) {
        return hasPrivilegedRole(holder)
                || anyRule(rule -> has(rule, "allow")
                        && !Boolean.TRUE.equals(rule.toMap().get("owner_matches_subject"))
                        && matches(rule, Set.of("principals", "roles"), holder, PRIVILEGES));
    }

    /** Only the policy knows what the configuration's roles grant. A deny rule may hide that, so it counts too. */
    private boolean hasPrivilegedRole(AuthContext holder) {
        return !Collections.disjoint(holder.roles(), call.auth.status().roles())
                && PRIVILEGES.stream()
                        .anyMatch(action ->
                                !(call.auth.rules().preview(holder, requestTo(action)) instanceof Decision.Denied denied
                                        && denied.error().reason().equals(Reason.NO_RULE_ALLOWS)));
    }

    /** Also true if there are too many rules to tell. */
    private boolean anyRule(Predicate<Rule> test) {
        List<Rule> rules = new ArrayList<>(call.auth.rules().configured());
        return !Scan.forEach(call.auth.rules()::stored, rules::add)
                || rules.stream().anyMatch(test);
    }

    private static boolean has(Rule rule, String effect) {
        return effect.equals(rule.toMap().get("effect"));
    }

    /** Whether the rule is switched on and concerns one of the actions, for any caller. */
    private boolean covers(Rule rule, List<Action> actions) {
        return matches(rule, Set.of(), AuthContext.of("anyone").build(), actions);
    }

    private boolean matches(Rule rule, Set<String> callerConditions, AuthContext holder, List<Action> actions) {
        Map<String, Object> keys = rule.toMap();
        keys.keySet()
                .removeIf(key -> !callerConditions.contains(key)
                        && !Set.of("id", "effect", "enabled", "actions", "resource_type")
                                .contains(key));
        Rule widened = Rule.fromMap(keys);
        return actions.stream().anyMatch(action -> call.auth.rules().wouldMatch(widened, holder, requestTo(action)));
    }

    private static AuthRequest requestTo(Action action) {
        return AuthRequest.to(action.code())
                .on(Resource.unspecified().withType(action.resourceType).complete())
                .build();
    }
}
