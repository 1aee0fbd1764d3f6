package dev.postern.jwt.internal;

import dev.postern.AuthContext;
import dev.postern.Origin;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.jwt.IssuedToken;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Signs tokens, and keeps each one's record. */
final class Mint {
    private static final Reason NOT_EXCHANGEABLE = new Reason(Outcome.UNAUTHORIZED, "not_exchangeable");
    private static final int ATTEMPTS = 20;

    final OwnKeys keys;
    final OwnTokens tokens;
    final int perSubject;

    private final String issuer;
    private final List<String> audiences;
    private final Duration lifetime;
    private final Duration systemLifetime;
    private final Duration adminLifetime;
    private final Set<String> adminRoles;
    private final ProviderContext context;

    Mint(Settings provider, Settings block, String issuer, OwnTokens tokens, ProviderContext context) {
        this.issuer = issuer;
        this.tokens = tokens;
        this.context = context;
        keys = new OwnKeys(
                issuer,
                context.sealer()
                        .orElseThrow(() -> block.error("needs a master_key, under which to keep the signing keys")),
                context);
        audiences = Lists.strings(block.find("audience").orElseGet(() -> provider.get("audience")));
        perSubject = block.find("per_subject")
                .map(most -> most.asInt(1, Store.MAX_PAGE - 10))
                .orElse(100);
        lifetime = span(block, "lifetime", Duration.ofDays(30));
        systemLifetime = span(block, "system_lifetime", Duration.ofDays(365));
        adminLifetime = span(block, "admin_lifetime", Duration.ofHours(8));
        adminRoles =
                Set.copyOf(block.find("admin_roles").map(Setting::asStrings).orElse(List.of("admin")));
    }

    private static Duration span(Settings block, String key, Duration usual) {
        Duration span = block.find(key).map(Setting::asDuration).orElse(usual);
        if (span.toSeconds() < 1 || span.toDays() > 3660) {
            throw block.get(key).error("must be from 1s to 3660d");
        }
        return span;
    }

    IssuedToken issue(AuthContext subject) {
        if (!subject.isExchangeable()
                || subject.isAnonymous()
                || !subject.restrictions().isEmpty()
                || tokens.idOf(subject).isPresent()) {
            throw new RefusedException(
                    NOT_EXCHANGEABLE,
                    "A token is issued for a password, an unrestricted key or another issuer's bearer token; one of ours is renewed");
        }
        return retrying(() -> {
            OptionalLong generation = tokens.generationOf(subject.principal());
            return sign(
                    OwnToken.holderOf(subject, context.originsForHeirOf(subject)),
                    subject.expiresAt(),
                    generation,
                    List.of());
        });
    }

    IssuedToken renew(AuthContext caller) {
        String id = tokens.idOf(caller)
                .filter(unused -> List.of(caller.provider().split("\\+", -1)).contains(context.name()))
                .orElseThrow(
                        () -> new RefusedException(NOT_EXCHANGEABLE, "The caller presented no token of this issuer"));
        return retrying(() -> {
            OwnTokens.Kept old = tokens.find(id)
                    .orElseThrow(() -> new RefusedException(Reason.REVOKED, "The token has been revoked or renewed"));
            // Read before the check and pinned by the commit, so that no revocation slips between them.
            OptionalLong generation = tokens.generationOf(old.token().subject());
            List<Origin> origins = context.originsForHeirOf(caller).stream()
                    .filter(now -> old.token().holder().origins().stream()
                            .anyMatch(then -> then.collection().equals(now.collection())
                                    && then.key().equals(now.key())))
                    .toList();
            List<Write> along = new ArrayList<>(tokens.removing(old));
            origins.stream()
                    .filter(origin -> origin.provider().isEmpty())
                    .forEach(origin -> along.add(Write.check(origin.collection(), origin.key(), origin.version())));
            return sign(
                    OwnToken.holderOf(old.token().holder(), origins),
                    old.token().latest(),
                    generation,
                    along);
        });
    }

    private Optional<IssuedToken> sign(
            AuthContext holder, Optional<Instant> latest, OptionalLong generation, List<Write> along) {
        boolean system = OwnToken.typeOf(holder).equals(Optional.of("system"));
        Duration usual = system ? systemLifetime : lifetime;
        Duration span = Collections.disjoint(context.rolesOf(holder), adminRoles)
                ? usual
                : Collections.min(List.of(usual, adminLifetime));
        Instant now = context.clock().instant().truncatedTo(ChronoUnit.SECONDS);
        Instant end = Collections.min(List.of(now.plus(span), latest.orElse(Instant.MAX)))
                .truncatedTo(ChronoUnit.SECONDS);
        KeyChain chain = keys.chain();
        OwnToken token = new OwnToken(
                UUID.randomUUID().toString(),
                chain.signerId(),
                holder,
                now,
                end,
                latest,
                system ? OptionalLong.empty() : generation);

        Map<String, Object> claims = new HashMap<>(Map.of(
                "iss",
                issuer,
                "sub",
                token.subject(),
                "aud",
                audiences.size() == 1 ? audiences.get(0) : audiences,
                "iat",
                now.getEpochSecond(),
                "exp",
                end.getEpochSecond(),
                "jti",
                token.id(),
                "roles",
                token.roles()));
        OwnToken.typeOf(holder).ifPresent(type -> claims.put("account_type", type));
        Secret signed = keys.sign(chain, claims);
        return tokens.add(token, generation, along) ? Optional.of(new IssuedToken(token, signed)) : Optional.empty();
    }

    private static IssuedToken retrying(Supplier<Optional<IssuedToken>> attempt) {
        return Stream.generate(attempt)
                .limit(ATTEMPTS)
                .flatMap(Optional::stream)
                .findFirst()
                .orElseThrow(() -> new StoreException("the subject's tokens keep changing"));
    }
}
