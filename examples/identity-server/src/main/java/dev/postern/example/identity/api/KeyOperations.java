package dev.postern.example.identity.api;

import com.google.protobuf.util.Durations;
import dev.postern.Page;
import dev.postern.Rate;
import dev.postern.Restriction;
import dev.postern.apikey.ApiKey;
import dev.postern.apikey.IssuedKey;
import dev.postern.apikey.KeyTerms;
import dev.postern.example.identity.v1.ApiKeyInfo;
import dev.postern.example.identity.v1.ApiKeyPage;
import dev.postern.example.identity.v1.ApiKeyServiceGrpc;
import dev.postern.example.identity.v1.IssueApiKeyRequest;
import dev.postern.example.identity.v1.NewApiKey;
import dev.postern.example.identity.v1.PageRequest;
import dev.postern.example.identity.v1.RotateApiKeyRequest;
import dev.postern.example.identity.v1.UpdateApiKeyRequest;
import java.time.Duration;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;

/** API keys. Each is a principal of its own, so none can pass for an account. */
final class KeyOperations {
    private static final int MAX_LIMITS = 16;

    private KeyOperations() {}

    static List<Operation<?, ?>> all() {
        return List.of(
                Operation.of(
                        ApiKeyServiceGrpc.getListApiKeysMethod(),
                        "GET /v1/apikeys",
                        Action.LIST_KEYS,
                        "Lists API keys",
                        KeyOperations::list),
                Operation.of(
                        ApiKeyServiceGrpc.getIssueApiKeyMethod(),
                        "POST /v1/apikeys",
                        Action.ISSUE_KEY,
                        "Makes an API key, which is shown once",
                        KeyOperations::issue),
                Operation.of(
                        ApiKeyServiceGrpc.getUpdateApiKeyMethod(),
                        "PATCH /v1/apikeys/{id}",
                        Action.MANAGE_KEYS,
                        "Switches an API key off or on",
                        KeyOperations::update),
                Operation.of(
                        ApiKeyServiceGrpc.getRotateApiKeyMethod(),
                        "POST /v1/apikeys/{id}/rotate",
                        Action.ISSUE_KEY,
                        "Makes an API key in place of another, whose sessions end",
                        KeyOperations::rotate),
                Operation.withoutResult(
                        ApiKeyServiceGrpc.getRevokeApiKeyMethod(),
                        "DELETE /v1/apikeys/{id}",
                        Action.MANAGE_KEYS,
                        "Ends an API key for good",
                        (call, request) -> call.keys().revoke(call.actor(), requireManageable(call, request.getId()))));
    }

    static ApiKey find(ApiCall call, String id) {
        return call.keys().find(id).orElseThrow(() -> new NoSuchElementException("There is no such key"));
    }

    static String principalOf(ApiKey key) {
        return BuiltInConfiguration.KEY_PRINCIPAL + key.terms().principal().orElse(key.id());
    }

    private static String requireManageable(ApiCall call, String id) {
        call.requireToGrant(find(call, id).terms().roles());
        return id;
    }

    private static String requireToEmpower(ApiCall call, String id) {
        ApiKey key = find(call, requireManageable(call, id));
        call.freshLogin().requireToEmpower(principalOf(key), key.terms().roles());
        return id;
    }

    private static ApiKeyPage list(ApiCall call, PageRequest request) {
        Page<ApiKey> keys = call.keys().list(request.getAfter(), Messages.pageSize(request.getLimit()));
        ApiKeyPage.Builder page = ApiKeyPage.newBuilder();
        keys.items().forEach(key -> page.addItems(view(key)));
        keys.next().ifPresent(page::setNext);
        return page.build();
    }

    private static NewApiKey issue(ApiCall call, IssueApiKeyRequest request) {
        Roles.requireGrantable(call, request.getRolesList());
        KeyTerms terms = KeyTerms.none().withLabel(request.getLabel()).withRoles(request.getRolesList());
        if (request.hasActions()) {
            List<String> actions = Messages.texts(request.getActions());
            actions.forEach(ConditionValidator::refuseAction);
            terms = terms.withActions(actions);
        }
        if (request.hasAccounts()) {
            terms = terms.withResources(Messages.texts(request.getAccounts()).stream()
                    .map(id -> call.account(id).username())
                    .toList());
        }
        if (!request.getRateLimit().isEmpty()) {
            terms = terms.withRateLimit(Rate.parse(request.getRateLimit()));
        }
        if (request.getLimitsCount() > MAX_LIMITS) {
            throw new IllegalArgumentException("A key has at most " + MAX_LIMITS + " named limits");
        }
        for (String limit : request.getLimitsList()) {
            terms = withLimit(terms, limit);
        }
        if (request.hasResourceTypes()) {
            List<String> types = Messages.texts(request.getResourceTypes());
            types.forEach(ConditionValidator::refuseResourceType);
            terms = terms.withResourceTypes(types);
        }
        if (request.hasExpiresAt()) {
            terms = terms.withExpiry(Messages.instant(request.getExpiresAt()));
        }
        // No rule can name a key that has no id yet.
        call.freshLogin().requireToEmpower(BuiltInConfiguration.KEY_PRINCIPAL, terms.roles());
        return shown(call.keys().issue(call.actor(), terms));
    }

    private static KeyTerms withLimit(KeyTerms terms, String limit) {
        int equals = limit.lastIndexOf('=');
        if (equals < 0) {
            throw new IllegalArgumentException("A named limit reads like rows=1000/m");
        }
        String name = limit.substring(0, equals).strip();
        if (terms.limits().containsKey(name)) {
            throw new IllegalArgumentException("A limit is given twice; rate_limit is the one named requests");
        }
        return terms.withLimit(name, Rate.parse(limit.substring(equals + 1)));
    }

    private static ApiKeyInfo update(ApiCall call, UpdateApiKeyRequest request) {
        if (!request.hasEnabled()) {
            throw new IllegalArgumentException("Say whether the key is enabled");
        }
        return view(
                request.getEnabled()
                        ? call.keys().enable(call.actor(), requireToEmpower(call, request.getId()))
                        : call.keys().disable(call.actor(), requireManageable(call, request.getId())));
    }

    private static NewApiKey rotate(ApiCall call, RotateApiKeyRequest request) {
        Duration overlap = Duration.ofSeconds(Durations.toSeconds(request.getOverlap()));
        return shown(call.keys().rotate(call.actor(), requireToEmpower(call, request.getId()), overlap));
    }

    private static NewApiKey shown(IssuedKey issued) {
        return NewApiKey.newBuilder()
                .setKey(issued.secret().reveal())
                .setInfo(view(issued.key()))
                .build();
    }

    private static ApiKeyInfo view(ApiKey key) {
        KeyTerms terms = key.terms();
        ApiKeyInfo.Builder info = ApiKeyInfo.newBuilder()
                .setId(key.id())
                .setPrincipal(principalOf(key))
                .setLabel(terms.label())
                .setStatus(Messages.lowerCaseName(key.status()))
                .addAllRoles(terms.roles());
        terms.actions().map(Messages::list).ifPresent(info::setActions);
        terms.resources().map(Messages::list).ifPresent(info::setAccounts);
        terms.expiresAt().map(Messages::time).ifPresent(info::setExpiresAt);
        Optional.ofNullable(terms.limits().get(Restriction.Limit.REQUESTS))
                .map(Rate::toString)
                .ifPresent(info::setRateLimit);
        terms.limits().forEach((name, rate) -> {
            if (!name.equals(Restriction.Limit.REQUESTS)) {
                info.addLimits(name + "=" + rate);
            }
        });
        terms.resourceTypes().map(Messages::list).ifPresent(info::setResourceTypes);
        key.createdAt().map(Messages::time).ifPresent(info::setCreatedAt);
        key.lastUsedAt().map(Messages::time).ifPresent(info::setLastUsedAt);
        key.successor().ifPresent(info::setSuccessor);
        return info.build();
    }
}
