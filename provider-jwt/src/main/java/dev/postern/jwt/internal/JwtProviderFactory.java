package dev.postern.jwt.internal;

import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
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
        Issuers issuers = new Issuers(settings, new KeySources(settings, context, headers.named()));
        return new JwtProvider(issuers, headers, claims, identity, requiredScopes, cache, context.clock());
    }
}
