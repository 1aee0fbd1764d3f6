package dev.postern.jwt.internal.openid;

import dev.postern.AuthContext;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.jwt.internal.jose.HeaderCache;
import dev.postern.jwt.internal.jose.InvalidTokenException;
import dev.postern.jwt.internal.jose.Jws;
import dev.postern.jwt.internal.jose.ValidityPeriod;
import dev.postern.jwt.internal.keys.IssuerKeys;
import dev.postern.jwt.internal.keys.KeySources;
import dev.postern.jwt.internal.keys.OidcDiscovery;
import dev.postern.jwt.internal.keys.TrustedIssuer;
import dev.postern.jwt.internal.keys.TrustedIssuers;
import dev.postern.jwt.internal.verifying.ClaimsMapper;
import dev.postern.jwt.internal.verifying.ClaimsValidator;
import dev.postern.jwt.internal.verifying.HeaderValidator;
import dev.postern.jwt.internal.verifying.RequiredClaim;
import dev.postern.spi.Location;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import dev.postern.spi.Source;
import java.io.IOException;
import java.net.URISyntaxException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One issuer, for a client that reads its ID tokens and logout tokens. It checks what all signed tokens have in common,
 * and leaves the audience and the kind of token to that client. A failed check throws a {@link RefusedException}.
 */
public final class OpenIdIssuer {
    private static final Set<String> FOR_ACCESS_TOKENS =
            Set.of("secret", "secret_encoding", "introspection", "spiffe_trust_domain", "token_types");
    private static final Set<String> UNIQUE_ACROSS_TENANTS = Set.of("sub", "oid");

    private final ProviderContext context;
    private final String name;
    private final OidcDiscovery discovery;
    private final HeaderValidator headers;
    private final HeaderCache noHeaders = new HeaderCache();
    private final TrustedIssuers issuers;
    private final Duration skew;
    private final List<RequiredClaim> required;
    private final ClaimsMapper mapper;

    /** Turns the issuer's metadata into a value. */
    @FunctionalInterface
    public interface MetadataParser<T> {
        /** Parses the members of the document that was read at this location. */
        T parse(Map<String, Object> members, Location location) throws IOException;
    }

    /** Reads {@code issuer}, the settings for its keys, and those for claims. */
    public OpenIdIssuer(Settings provider, ProviderContext context) {
        this.context = context;
        if (provider.get("issuer").asList().size() != 1) {
            throw provider.get("issuer").error("must be one issuer; make a provider for each, with its own path");
        }
        name = provider.get("issuer").asStrings().get(0);
        try {
            discovery = OidcDiscovery.of(name, provider, context);
        } catch (URISyntaxException e) {
            throw provider.get("issuer").error("is not a URL at which the issuer's metadata can be discovered");
        }
        Settings settings = new SettingsWithout(provider, FOR_ACCESS_TOKENS);
        // The metadata is needed for its endpoints, even if the keys are elsewhere.
        Settings forKeys = settings.find("jwks_uri").isPresent()
                ? new SettingsWithout(settings, Set.of("discovery_url"))
                : settings;
        headers = new HeaderValidator(settings);
        issuers = new TrustedIssuers(
                settings,
                new KeySources(forKeys, context, headers.configuredAlgorithms(), Optional.empty(), Optional.empty()));
        skew = ClaimsValidator.skewIn(settings);
        required = RequiredClaim.allIn(settings);
        mapper = new ClaimsMapper(settings, context);
        if (settings.find("tenants").filter(list -> list.asList().size() > 1).isPresent()) {
            Stream.concat(
                            settings.find("principal_claim").stream(),
                            settings.find("principal_claims").stream().flatMap(list -> list.asList().stream()))
                    .filter(claim -> !UNIQUE_ACROSS_TENANTS.containsAll(claim.asStrings()))
                    .findFirst()
                    .ifPresent(claim -> {
                        throw claim.error("must be sub or oid when there are several tenants, or one tenant could give"
                                + " its user the name of another's; or make a provider for each tenant");
                    });
        }
    }

    /** The issuer as it is configured, which may hold {@code {tenantid}}. */
    public String name() {
        return name;
    }

    /** The accepted values of {@code iss}. */
    public Set<String> names() {
        return issuers.names();
    }

    /** Whether this is an accepted value of {@code iss}. */
    public boolean isKnownAs(String issuer) {
        return issuers.contains(issuer);
    }

    public Duration clockSkew() {
        return skew;
    }

    public Optional<String> whyNotReady() {
        return issuers.whyNotReady();
    }

    /** Keeps the metadata up to date. Call this while the provider is being created. */
    public <T> Source<T> watchMetadata(MetadataParser<T> parser) {
        return context.watch(
                discovery.metadata(), content -> parser.parse(discovery.parse(content), discovery.metadata()));
    }

    /** Checks a token's algorithm, issuer, signature and validity period. This may block on the issuer's keys. */
    public SignedToken verify(Secret token) {
        SignedToken signed = reread(token);
        try {
            ValidityPeriod.check(signed.claims(), skew, context.clock().instant());
            return signed;
        } catch (InvalidTokenException e) {
            throw new RefusedException(e.error());
        }
    }

    /** As {@link #verify}, for a token that it has accepted before and that may have expired since. */
    public SignedToken reread(Secret token) {
        try {
            Jws jws = Jws.parse(token, noHeaders);
            TrustedIssuer issuer = issuerOf(jws);
            IssuerKeys.MatchedKey key = issuer.keys().verify(jws, headers.check(jws.header()));
            issuer.checkTenant(jws.claims());
            return new SignedToken(
                    issuer.name(),
                    Jws.shortType(jws.header().getOrDefault("typ", "jwt").toString()),
                    jws.claims(),
                    ValidityPeriod.timeOf(jws.claims().get("exp"))
                            .map(expiry -> expiry.plus(skew))
                            .orElse(Instant.MIN),
                    () -> issuer.keys().isCurrent(key.version()));
        } catch (InvalidTokenException e) {
            throw new RefusedException(e.error());
        }
    }

    private TrustedIssuer issuerOf(Jws jws) throws InvalidTokenException {
        return issuers.of(jws.claims())
                .orElseThrow(() -> new InvalidTokenException(
                        Reason.CLAIM_MISMATCH, "The token is refused: " + issuers.describeMismatch(jws.claims())));
    }

    /**
     * Checks {@code required_claims}, and maps the claims to a caller.
     *
     * @param ignored claims that say nothing about the caller
     */
    public AuthContext.Builder callerOf(SignedToken token, Set<String> ignored) {
        try {
            for (RequiredClaim claim : required) {
                claim.check(token.claims());
            }
            Map<String, Object> claims = new LinkedHashMap<>(token.claims());
            claims.keySet().removeAll(ignored);
            return mapper.of(claims);
        } catch (InvalidTokenException e) {
            throw new RefusedException(e.error());
        }
    }
}
