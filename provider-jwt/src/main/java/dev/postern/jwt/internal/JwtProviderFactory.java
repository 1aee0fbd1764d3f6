package dev.postern.jwt.internal;

import dev.postern.jwt.internal.dpop.DpopVerifier;
import dev.postern.jwt.internal.introspection.TokenIntrospector;
import dev.postern.jwt.internal.issuing.IssuedTokenStore;
import dev.postern.jwt.internal.issuing.TokenSigner;
import dev.postern.jwt.internal.jose.NonEmptyListSetting;
import dev.postern.jwt.internal.keys.AwsAlb;
import dev.postern.jwt.internal.keys.KeySources;
import dev.postern.jwt.internal.keys.TrustedIssuers;
import dev.postern.jwt.internal.verifying.ClaimsMapper;
import dev.postern.jwt.internal.verifying.ClaimsValidator;
import dev.postern.jwt.internal.verifying.HeaderValidator;
import dev.postern.jwt.internal.verifying.JwtVerifier;
import dev.postern.jwt.internal.verifying.VerifiedTokenCache;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.stream.Stream;

/** Makes providers of type {@code jwt}. */
public final class JwtProviderFactory implements AuthProviderFactory {
    // With these settings, the provider would reject or misread the tokens that it signs.
    private static final List<String> INCOMPATIBLE_WITH_ISSUE = List.of(
            "jwks_uri",
            "discovery_url",
            "secret",
            "introspection",
            "algorithms",
            "dpop",
            "required_scopes",
            "principal_claim",
            "principal_claims",
            "roles_claim",
            "roles_claims",
            "roles_separator",
            "aws_alb",
            "spiffe_trust_domain",
            "audience_claim",
            "token_types",
            "revocations");
    private static final List<String> INCOMPATIBLE_WITH_ALB =
            List.of("jwks_uri", "discovery_url", "secret", "introspection", "revocations", "tenants", "audience_claim");
    // The JWT-SVID standard, section 3.2, requires aud.
    private static final List<String> INCOMPATIBLE_WITH_SPIFFE =
            List.of("issuer", "aws_alb", "introspection", "revocations", "allow_missing_audience", "audience_claim");

    /** For {@link ServiceLoader}. */
    public JwtProviderFactory() {}

    @Override
    public String type() {
        return "jwt";
    }

    @Override
    public AuthProvider create(Settings settings, ProviderContext context) {
        // Marks the key as known, or an early error would report it as a misspelling of issue.
        settings.find("issuer");
        refuseTogether(settings, "issue", INCOMPATIBLE_WITH_ISSUE);
        refuseTogether(settings, "aws_alb", INCOMPATIBLE_WITH_ALB);
        refuseTogether(settings, "spiffe_trust_domain", INCOMPATIBLE_WITH_SPIFFE);
        ClaimsValidator claims = new ClaimsValidator(settings);
        ClaimsMapper claimsMapper = new ClaimsMapper(settings, context);
        HeaderValidator headers = new HeaderValidator(settings);
        Set<String> requiredScopes = Set.copyOf(NonEmptyListSetting.optional(settings, "required_scopes").stream()
                .flatMap(list -> ClaimsMapper.scopesIn(list).stream())
                .toList());
        VerifiedTokenCache cache = new VerifiedTokenCache(settings.find("cache_size")
                .map(size -> size.asInt(0, 10_000_000))
                .orElse(10_000));
        DpopVerifier dpop = new DpopVerifier(settings, claims.skew(), context);
        List<String> issuerNames = TrustedIssuers.namesIn(settings);
        Optional<IssuedTokenStore> issuedTokens = issuedTokenStore(settings, issuerNames, context);
        Optional<TokenSigner> tokenSigner = settings.find("issue")
                .map(block -> new TokenSigner(
                        settings, block.asBlock(), issuerNames.get(0), issuedTokens.orElseThrow(), context));
        TokenIntrospector introspection = settings.find("introspection")
                .map(block ->
                        new TokenIntrospector(settings, block.asBlock(), issuerNames, claims, claimsMapper, context))
                .orElse(null);
        if (introspection != null && introspection.jwts == TokenIntrospector.Jwts.IGNORE) {
            return new JwtProvider(issuerNames, null, introspection, dpop, requiredScopes);
        }
        Optional<AwsAlb> alb = settings.find("aws_alb").map(block -> new AwsAlb(block.asBlock(), context));
        TrustedIssuers issuers = new TrustedIssuers(
                settings,
                new KeySources(settings, context, headers.configuredAlgorithms(), alb, tokenSigner.map(it -> it.keys)));
        JwtVerifier verifier = new JwtVerifier(
                issuers,
                alb,
                headers,
                claims,
                claimsMapper,
                issuedTokens,
                cache,
                introspection != null && introspection.jwts == TokenIntrospector.Jwts.CONFIRM,
                Stream.concat(claims.conditions(), claimsMapper.conditions()).toList(),
                context);
        return tokenSigner.isPresent()
                ? new IssuingJwtProvider(issuerNames, verifier, dpop, requiredScopes, tokenSigner.get(), context)
                : new JwtProvider(issuerNames, verifier, introspection, dpop, requiredScopes);
    }

    private static void refuseTogether(Settings settings, String key, List<String> others) {
        if (settings.find(key).isPresent()) {
            others.forEach(other -> settings.find(other).ifPresent(setting -> {
                throw setting.error("cannot be used with " + key);
            }));
        }
    }

    /** The store of issued tokens, if the issuer is this provider or another provider that shares its store. */
    private static Optional<IssuedTokenStore> issuedTokenStore(
            Settings settings, List<String> issuers, ProviderContext context) {
        Optional<Setting> cause =
                settings.find("issue").or(() -> settings.find("revocations").filter(Setting::asBoolean));
        if (cause.isPresent() && issuers.size() > 1) {
            throw cause.get().error("needs exactly one issuer");
        }
        return cause.map(unused ->
                new IssuedTokenStore(issuers.get(0), settings.find("issue").map(Setting::asBlock), context));
    }
}
