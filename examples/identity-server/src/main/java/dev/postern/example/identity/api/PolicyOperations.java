package dev.postern.example.identity.api;

import com.google.protobuf.Struct;
import dev.postern.Page;
import dev.postern.example.identity.v1.PageRequest;
import dev.postern.example.identity.v1.PolicyServiceGrpc;
import dev.postern.example.identity.v1.RulePage;
import dev.postern.example.identity.v1.RulePreview;
import dev.postern.registry.Rule;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** The rules. */
final class PolicyOperations {
    private static final String RULES = "/v1/policy/rules";

    /** What it takes to come back and undo a rule. */
    private static final List<Action> WAY_BACK = List.of(Action.LOG_IN, Action.LIST_RULES, Action.MANAGE_RULES);

    private PolicyOperations() {}

    static List<Operation<?, ?>> all() {
        return List.of(
                Operation.of(
                        PolicyServiceGrpc.getListRulesMethod(),
                        "GET " + RULES,
                        Action.LIST_RULES,
                        "Lists the stored rules, and the built-in ones",
                        PolicyOperations::list),
                Operation.of(
                        PolicyServiceGrpc.getCreateRuleMethod(),
                        "POST " + RULES,
                        Action.MANAGE_RULES,
                        "Stores a rule, which has the keys that it would have in Postern's configuration",
                        PolicyOperations::create),
                Operation.of(
                        PolicyServiceGrpc.getGetRuleMethod(),
                        "GET " + RULES + "/{id}",
                        Action.LIST_RULES,
                        "Gives a rule",
                        (call, request) -> view(find(call, request.getId()))),
                Operation.of(
                        PolicyServiceGrpc.getUpdateRuleMethod(),
                        "PATCH " + RULES + "/{id}",
                        Action.MANAGE_RULES,
                        "Changes some keys of a stored rule; null removes one",
                        PolicyOperations::update),
                Operation.of(
                        PolicyServiceGrpc.getPreviewRuleMethod(),
                        "POST /v1/policy/preview",
                        Action.MANAGE_RULES,
                        "Says who would gain or lose what if this rule were stored, and stores nothing",
                        PolicyOperations::previewNew),
                Operation.of(
                        PolicyServiceGrpc.getPreviewRuleUpdateMethod(),
                        "POST " + RULES + "/{id}/preview",
                        Action.MANAGE_RULES,
                        "Says who would gain or lose what if these keys of a rule were changed, and stores nothing",
                        (call, request) -> preview(call, updated(call, request))),
                Operation.withoutResult(
                        PolicyServiceGrpc.getDeleteRuleMethod(),
                        "DELETE " + RULES + "/{id}",
                        Action.MANAGE_RULES,
                        "Removes a stored rule",
                        (call, request) -> delete(call, request.getId())),
                Operation.of(
                        PolicyServiceGrpc.getExplainMethod(),
                        "GET /v1/policy/explain",
                        Action.EXPLAIN,
                        "Says what the policy would answer a caller now, and why",
                        Explanations::of));
    }

    static Struct view(Rule rule) {
        Map<String, Object> members = rule.toMap();
        members.putIfAbsent("enabled", true);
        return Messages.struct(members);
    }

    private static Rule find(ApiCall call, String id) {
        return call.auth.rules().find(id).orElseThrow(() -> new NoSuchElementException("There is no such rule"));
    }

    private static RulePage list(ApiCall call, PageRequest request) {
        Page<Rule> rules = call.auth.rules().stored(request.getAfter(), Messages.pageSize(request.getLimit()));
        RulePage.Builder page = RulePage.newBuilder();
        rules.items().forEach(rule -> page.addItems(view(rule)));
        rules.next().ifPresent(page::setNext);
        if (request.getAfter().isEmpty()) {
            call.auth.rules().configured().forEach(rule -> page.addBuiltIn(view(rule)));
        }
        return page.build();
    }

    private static Struct create(ApiCall call, Struct request) {
        Rule rule = created(call, request).requireExplicit();
        call.freshLogin().requireToChangeRule(Optional.empty(), Optional.of(rule));
        call.auth.rules().add(call.actor(), rule);
        return view(rule);
    }

    private static Struct update(ApiCall call, Struct request) {
        RuleChange change = updated(call, request);
        Rule rule = change.requireExplicit();
        call.freshLogin().requireToChangeRule(change.before(), Optional.of(rule));
        call.auth.rules().replace(call.actor(), rule);
        return view(rule);
    }

    private static void delete(ApiCall call, String id) {
        call.freshLogin().requireToChangeRule(call.auth.rules().find(id), Optional.empty());
        call.auth.rules().remove(call.actor(), id);
    }

    private static RulePreview previewNew(ApiCall call, Struct request) {
        RuleChange change = created(call, request);
        if (call.auth.rules().find(change.after().id()).isPresent()) {
            throw new IllegalStateException("There is a rule " + change.after().id() + " already");
        }
        return preview(call, change);
    }

    private static RulePreview preview(ApiCall call, RuleChange change) {
        return new RuleImpact(call, change)
                .measure()
                .setRule(view(change.after()))
                .setUnconditional(change.isUnconditionalGrant())
                .build();
    }

    private static RuleChange created(ApiCall call, Struct request) {
        Rule rule = requireReversible(call, Rule.fromMap(Messages.toMap(request)));
        ConditionValidator.refuseIn(call, rule, request.getFieldsMap().keySet());
        return new RuleChange(Optional.empty(), rule);
    }

    private static RuleChange updated(ApiCall call, Struct request) {
        Map<String, Object> changes = Messages.toMap(request);
        Rule old = find(call, Objects.toString(changes.get("id"), ""));
        Map<String, Object> members = old.toMap();
        members.putAll(changes);
        members.values().removeIf(Objects::isNull);
        Rule rule = requireReversible(call, Rule.fromMap(members));
        // Only what is sent, so that a rule with a typo can still be switched off.
        ConditionValidator.refuseIn(call, rule, changes.keySet());
        return new RuleChange(Optional.of(old), rule);
    }

    /** A denial binds admins too, so its author must stay able to take it back, also once its time has come. */
    private static Rule requireReversible(ApiCall call, Rule rule) {
        Map<String, Object> timeless = rule.toMap();
        timeless.keySet().removeAll(Set.of("not_before", "expires_at"));
        if ("deny".equals(timeless.get("effect"))) {
            for (Action action : WAY_BACK) {
                if (call.auth.rules().wouldMatch(Rule.fromMap(timeless), call.caller(), call.request(action, ""))) {
                    throw new IllegalStateException(
                            "The rule would deny you " + action.code() + ", so you could not take it back");
                }
            }
        }
        return rule;
    }
}
