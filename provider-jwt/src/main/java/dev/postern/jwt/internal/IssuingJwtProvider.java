package dev.postern.jwt.internal;

import dev.postern.AuthContext;
import dev.postern.Page;
import dev.postern.Resource;
import dev.postern.Restriction;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.jwt.IssuedToken;
import dev.postern.jwt.Token;
import dev.postern.jwt.TokenIssuer;
import dev.postern.jwt.internal.dpop.DpopVerifier;
import dev.postern.jwt.internal.issuing.IssuedTokenStore;
import dev.postern.jwt.internal.issuing.NamedAudience;
import dev.postern.jwt.internal.issuing.TokenSigner;
import dev.postern.jwt.internal.verifying.JwtVerifier;
import dev.postern.spi.ProviderContext;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A {@code jwt} provider that also issues tokens. The registry exposes it as a {@link TokenIssuer}. */
final class IssuingJwtProvider extends JwtProvider implements TokenIssuer {
    private final TokenSigner tokenSigner;
    private final ProviderContext context;

    IssuingJwtProvider(
            List<String> issuers,
            JwtVerifier verifier,
            DpopVerifier dpop,
            Set<String> requiredScopes,
            TokenSigner tokenSigner,
            ProviderContext context) {
        super(issuers, verifier, null, dpop, requiredScopes);
        this.tokenSigner = tokenSigner;
        this.context = context;
    }

    @Override
    public boolean passesThrottle() {
        return true;
    }

    /** Its tokens carry the principals that the host or another provider has named. */
    @Override
    public Set<String> principalIssuers() {
        return Set.of();
    }

    @Override
    public Set<String> exchangesFrom() {
        return tokenSigner.tokens.exchangeFrom.orElse(Set.of("*"));
    }

    /**
     * Deletes the tokens whose parent credential was removed from the configuration. This is the only way in which
     * services that share the store, but lack the parent's provider, learn of the removal.
     */
    @Override
    public void removeWithdrawn() {
        tokenSigner.tokens.forEach(stored -> {
            AuthContext holder = stored.token().restoredHolder(context.exchanges(), Optional.empty());
            // Format 1 cannot tell a removed provider from a name that the host made up.
            if (context.exchanges()
                            .isWithdrawn(holder, stored.token().provenance().isPresent())
                    && remove(stored)) {
                context.audit()
                        .record(event(Actor.named(context.name()), "token.withdrawn", stored.token())
                                .build());
            }
        });
    }

    @Override
    public IssuedToken issue(Actor actor, AuthContext subject) {
        return issue(actor, subject, Optional.empty());
    }

    @Override
    public IssuedToken issueFor(Actor actor, AuthContext subject, String audience, Set<String> ownActions) {
        return issue(actor, subject, Optional.of(new NamedAudience(audience, new Restriction.Actions(ownActions))));
    }

    private IssuedToken issue(Actor actor, AuthContext subject, Optional<NamedAudience> named) {
        IssuedToken issued = tokenSigner.issue(subject, named);
        context.audit().record(event(actor, "token.issued", issued.token()).build());
        try {
            enforceSubjectLimit(actor, subject.principal());
        } catch (StoreException outage) {
            // The token is stored and may have revoked another, so it must be returned. The next call enforces the
            // limit for both.
        }
        return issued;
    }

    /** Keeps one subject from filling the store. Inactive tokens are deleted first, and then the oldest active ones. */
    private void enforceSubjectLimit(Actor actor, String subject) {
        List<String> ids = tokenSigner.tokens.idsOf(subject, "", Store.MAX_PAGE).items();
        if (ids.size() <= tokenSigner.perSubject) {
            return;
        }
        List<IssuedTokenStore.StoredToken> all = tokenSigner.tokens.findAll(ids);
        Set<IssuedTokenStore.StoredToken> active = Set.copyOf(activeAmong(all));
        List<IssuedTokenStore.StoredToken> surplus = all.stream()
                .sorted(Comparator.<IssuedTokenStore.StoredToken, Boolean>comparing(active::contains)
                        .thenComparingLong(IssuedTokenStore.StoredToken::version))
                .limit(Math.max(0, all.size() - tokenSigner.perSubject))
                .toList();
        for (IssuedTokenStore.StoredToken stored : surplus) {
            if (remove(stored) && active.contains(stored)) {
                context.audit()
                        .record(event(actor, "token.displaced", stored.token()).build());
            }
        }
    }

    private boolean remove(IssuedTokenStore.StoredToken stored) {
        return context.store().commit(tokenSigner.tokens.removing(stored)).isPresent();
    }

    @Override
    public IssuedToken renew(Actor caller) {
        IssuedToken issued = tokenSigner.renew(caller.context());
        context.audit()
                .record(event(caller, "token.renewed", issued.token())
                        .detail(
                                "replaces",
                                tokenSigner.tokens.idOf(caller.context()).orElseThrow())
                        .build());
        return issued;
    }

    @Override
    public Optional<Token> find(String id) {
        return activeAmong(tokenSigner.tokens.find(id).stream().toList()).stream()
                .<Token>map(IssuedTokenStore.StoredToken::token)
                .findFirst();
    }

    private List<IssuedTokenStore.StoredToken> activeAmong(List<IssuedTokenStore.StoredToken> tokens) {
        Set<String> keyIds = tokens.isEmpty() ? Set.of() : tokenSigner.keys.ids();
        return context.withoutLapsed(
                tokens.stream()
                        .filter(stored -> keyIds.contains(stored.token().keyId()))
                        .toList(),
                stored -> tokenSigner
                        .tokens
                        .tie(AuthContext.of(stored.token().subject()), stored, Optional.empty())
                        .build());
    }

    @Override
    public Page<Token> list(String subject, String after, int limit) {
        Page<String> ids = tokenSigner.tokens.idsOf(subject, after, limit);
        return new Page<>(
                activeAmong(tokenSigner.tokens.findAll(ids.items())).stream()
                        .<Token>map(IssuedTokenStore.StoredToken::token)
                        .toList(),
                ids.next());
    }

    @Override
    public boolean revoke(Actor actor, String id) {
        Optional<IssuedTokenStore.StoredToken> removed = tokenSigner.tokens.remove(id);
        removed.ifPresent(stored -> context.audit()
                .record(event(actor, "token.revoked", stored.token()).build()));
        return removed.isPresent();
    }

    @Override
    public void revokeAll(Actor actor, String subject) {
        tokenSigner.tokens.endAllOf(subject);
        context.audit()
                .record(actor.did(
                                "token.revoked_all",
                                Resource.of("subject", subject),
                                context.clock().instant())
                        .build());
    }

    @Override
    public String keySet() {
        return tokenSigner.keys.published();
    }

    @Override
    public String rotateKey(Actor actor, Duration overlap) {
        if (overlap.isNegative() || overlap.toDays() > 3660) {
            throw new IllegalArgumentException("The overlap must be from 0 to 3660 days");
        }
        String id = tokenSigner.keys.rotate(overlap);
        context.audit()
                .record(actor.did(
                                "signing_key.rotated",
                                Resource.of("signing_key", id),
                                context.clock().instant())
                        .detail("overlap", overlap.toString())
                        .build());
        return id;
    }

    private AuditEvent.Builder event(Actor actor, String type, Token token) {
        AuditEvent.Builder event = actor.did(
                        type, Resource.of("token", token.id()), context.clock().instant())
                .detail("subject", token.subject())
                .detail("expires_at", token.expiresAt().toString());
        token.audience().ifPresent(audience -> event.detail("audience", audience));
        return event;
    }
}
