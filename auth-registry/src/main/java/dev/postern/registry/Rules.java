package dev.postern.registry;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Page;
import dev.postern.Resource;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.internal.assembly.Live;
import dev.postern.registry.internal.compose.Result;
import dev.postern.registry.internal.compose.Trace;
import dev.postern.registry.internal.policy.Clause;
import dev.postern.registry.internal.policy.Policy;
import dev.postern.registry.internal.policy.StoredRules;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;

/**
 * The policy's rules. Those in the store can be changed here, and each change is audited. Those of the configuration
 * cannot. A method throws a {@link StoreException} if it needs the store and that is out of reach.
 */
public final class Rules {
    private final Live live;
    private final StoredRules stored;

    Rules(Live live) {
        this.live = live;
        stored = new StoredRules(live.store());
    }

    /** The rules of the configuration, in their order. */
    public List<Rule> configured() {
        return configuredById().values().stream().map(Rule::new).toList();
    }

    /**
     * One page of the rules in the store, by id.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    public Page<Rule> stored(String after, int limit) {
        List<Rule> rules = stored.page(after, limit).stream().map(Rule::new).toList();
        return new Page<>(
                rules,
                rules.size() < limit
                        ? Optional.empty()
                        : Optional.of(rules.get(limit - 1).id()));
    }

    /** The rule with this id, in the configuration or else in the store. */
    public Optional<Rule> find(String id) {
        return Optional.ofNullable(configuredById().get(id))
                .or(() -> stored.find(id))
                .map(Rule::new);
    }

    /**
     * What the caller's restrictions and the policy say of a request, with a trace: to hide a button, or to answer "why
     * was this denied?". This is not a decision, so never act on it. Nothing is audited or charged, and nothing checks
     * that the context still holds.
     */
    public Decision preview(AuthContext caller, AuthRequest request) {
        Trace trace = Trace.start();
        Result result = live.pipeline().authorizer().preview(caller, request, trace);
        trace.ended(result);
        return result instanceof Result.Refused refused
                ? new Decision.Denied(refused.error(), result.rule(), trace.steps())
                : new Decision.Allowed(caller, result.rule(), trace.steps());
    }

    /** Whether a rule, which need not be stored, would match this request now. */
    public boolean wouldMatch(Rule rule, AuthContext caller, AuthRequest request) {
        return rule.clause.matches(caller, live.pipeline().authorizer().rolesOf(caller), request, live.now());
    }

    /**
     * Stores a new rule.
     *
     * @throws IllegalStateException if its id is taken, or the configuration has no policy
     */
    public void add(Actor actor, Rule rule) {
        checkWritable(rule.id());
        if (!stored.add(rule.clause)) {
            throw new IllegalStateException("There is a rule " + rule.id() + " already");
        }
        live.audit(event(actor, "rule.added", rule.id())
                .detail("rule", rule.toString())
                .build());
    }

    /**
     * Stores a rule in place of the one with its id.
     *
     * @throws NoSuchElementException if there is none
     * @throws IllegalStateException if that is the configuration's, or there is no policy
     */
    public void replace(Actor actor, Rule rule) {
        checkWritable(rule.id());
        if (!stored.replace(rule.clause)) {
            throw new NoSuchElementException("There is no rule " + rule.id());
        }
        live.audit(event(actor, "rule.replaced", rule.id())
                .detail("rule", rule.toString())
                .build());
    }

    /**
     * Removes a rule from the store.
     *
     * @throws NoSuchElementException if there is none
     * @throws IllegalStateException if it is the configuration's
     */
    public void remove(Actor actor, String id) {
        if (!Clause.isId(id) || !stored.remove(id)) {
            checkNotConfigured(id);
            throw new NoSuchElementException("There is no " + (Clause.isId(id) ? "rule " + id : "such rule"));
        }
        live.audit(event(actor, "rule.removed", id).build());
    }

    private void checkWritable(String id) {
        if (live.policy().isEmpty()) {
            throw new IllegalStateException(
                    "No rule can be stored while there is no policy; add roles or rules to the configuration, even empty");
        }
        checkNotConfigured(id);
    }

    private void checkNotConfigured(String id) {
        if (configuredById().containsKey(id)) {
            throw new IllegalStateException(
                    "The rule " + id + " stands in the configuration, and can be changed only there");
        }
    }

    private Map<String, Clause> configuredById() {
        return live.policy().map(Policy::configured).orElse(Map.of());
    }

    private AuditEvent.Builder event(Actor actor, String type, String id) {
        return actor.did(type, Resource.of("rule", id), live.now()).rule(id);
    }
}
