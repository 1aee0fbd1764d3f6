package dev.postern.jwt.internal;

import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import java.util.List;
import java.util.ServiceLoader;
import java.util.Set;

/** Makes providers of type {@code jwt}. */
public final class JwtProviderFactory implements AuthProviderFactory {
    /** For {@link ServiceLoader}. */
    public JwtProviderFactory() {}

    @Override
    public String type() {
        return "jwt";
    }

    @Override
    public AuthProvider create(Settings settings, ProviderContext context) {
        ClaimRules claims = new ClaimRules(settings);
        Identity identity = new Identity(settings);
        HeaderRules headers = new HeaderRules(settings);
        Set<String> requiredScopes = Set.copyOf(Lists.optional(settings, "required_scopes").stream()
                .flatMap(Identity::scopesIn)
                .toList());
        VerifiedTokens cache = new VerifiedTokens(settings.find("cache_size")
                .map(size -> size.asInt(0, 10_000_000))
                .orElse(10_000));
        Dpop dpop = new Dpop(settings, claims.skew(), context.clock());
        List<String> names = Lists.strings(settings.get("issuer"));
        Introspection introspection = settings.find("introspection")
                .map(block -> new Introspection(block.asBlock(), names, claims, identity, context))
                .orElse(null);
        SignedTokens signed = introspection != null && introspection.jwts == Introspection.Jwts.IGNORE
                ? null
                : new SignedTokens(
                        new Issuers(settings, new KeySources(settings, context, headers.named())),
                        headers,
                        claims,
                        identity,
                        cache,
                        context.clock());
        return new JwtProvider(names, signed, introspection, dpop, requiredScopes);
    }
}
