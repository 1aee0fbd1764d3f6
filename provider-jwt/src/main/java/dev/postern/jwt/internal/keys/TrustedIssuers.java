package dev.postern.jwt.internal.keys;

import dev.postern.jwt.internal.jose.InvalidTokenException;
import dev.postern.jwt.internal.jose.NonEmptyListSetting;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The issuers whose tokens this provider accepts. Their names are compared verbatim (RFC 7519, section 4.1.1). */
public final class TrustedIssuers {
    public static final String TENANT = "{tenantid}";

    // The SPIFFE ID standard, section 2. A segment is never only one or two dots.
    private static final String TRUST_DOMAIN = "[a-z0-9._-]{1,255}";
    private static final Pattern SPIFFE_ID =
            Pattern.compile("(spiffe://" + TRUST_DOMAIN + ")(?:/(?!\\.\\.?(?:/|\\z))[\\w.-]++)++");

    private final boolean spiffe;
    private final Map<String, Optional<TrustedIssuer>> byName = new HashMap<>();
    private final List<String> configured;
    private final KeySources sources;

    public TrustedIssuers(Settings settings, KeySources sources) {
        this.sources = sources;
        configured = namesIn(settings);
        spiffe = settings.find("spiffe_trust_domain").isPresent();
        Optional<List<String>> tenants = settings.find("tenants").map(NonEmptyListSetting::strings);
        boolean templated = configured.stream().anyMatch(name -> name.contains(TENANT));
        if (templated != tenants.isPresent()) {
            throw templated
                    ? settings.error(
                            "needs tenants: with " + TENANT + " in the issuer, anyone could open a tenant and sign in")
                    : settings.get("tenants").error("has no effect unless an issuer holds " + TENANT);
        }
        for (String name : configured) {
            IssuerKeys keys = sources.of(name, configured);
            if (name.contains(TENANT)) {
                tenants.orElseThrow()
                        .forEach(tenant -> byName.put(
                                name.replace(TENANT, tenant),
                                Optional.of(
                                        new TrustedIssuer(name.replace(TENANT, tenant), keys, Optional.of(tenant)))));
            } else {
                byName.putIfAbsent(name, Optional.of(new TrustedIssuer(name, keys, Optional.empty())));
            }
        }
    }

    /** The configured issuers. A JWT-SVID needs no {@code iss}: the trust domain of its subject stands for its issuer. */
    public static List<String> namesIn(Settings settings) {
        Optional<Setting> domain = settings.find("spiffe_trust_domain");
        if (domain.isEmpty()) {
            return NonEmptyListSetting.strings(settings.get("issuer"));
        }
        String name = domain.get().asString().replaceFirst("^spiffe://", "");
        if (!name.matches(TRUST_DOMAIN)) {
            throw domain.get().error("must be the name of a trust domain, in lower case, such as example.org");
        }
        if (settings.find("jwks_uri").isEmpty()) {
            throw domain.get().error("needs jwks_uri, the location of the trust domain's bundle");
        }
        return List.of("spiffe://" + name);
    }

    public Optional<String> whyNotReady() {
        return sources.whyNotReady();
    }

    public boolean trustsKey(String fingerprint) {
        return sources.anyIssuerHasKey(fingerprint);
    }

    /** The accepted values of {@code iss}, with each tenant filled in. */
    public Set<String> names() {
        return Collections.unmodifiableSet(byName.keySet());
    }

    public boolean contains(String name) {
        return byName.containsKey(name);
    }

    public Optional<TrustedIssuer> of(Map<String, Object> claims) {
        return (spiffe ? trustDomainIn(claims) : claims.get("iss")) instanceof String name
                ? byName.getOrDefault(name, Optional.empty())
                : Optional.empty();
    }

    private static @Nullable String trustDomainIn(Map<String, Object> claims) {
        Matcher id = SPIFFE_ID.matcher(String.valueOf(claims.get("sub")));
        return id.matches() ? id.group(1) : null;
    }

    /** Explains why the token's issuer is not accepted, with a hint if it nearly matches. */
    public String describeMismatch(Map<String, Object> claims) {
        if (spiffe) {
            return "the token's sub is not the SPIFFE ID of a workload in " + configured.get(0);
        }
        if (!(claims.get("iss") instanceof String name)) {
            return "the token names no issuer";
        }
        String found = "the token's issuer is " + InvalidTokenException.quote(name);
        String normalized = normalize(name);
        for (String known : configured) {
            if (normalize(known).equals(normalized)) {
                return found + ", which differs from " + known
                        + " only by its scheme, case or final slash; issuers must match exactly";
            }
            if (claims.get("tid") instanceof String tenant
                    && known.contains(TENANT)
                    && known.replace(TENANT, tenant).equals(name)) {
                return found + ", whose tenant is not in tenants";
            }
        }
        String graph = EntraHints.ifForGraph(claims);
        return found + (graph.isEmpty() ? EntraHints.ifVersion1(name, configured) : graph);
    }

    private static String normalize(String issuer) {
        String name = issuer.toLowerCase(Locale.ROOT);
        int scheme = name.indexOf("://");
        return name.substring(
                scheme < 0 ? 0 : scheme + 3,
                name.endsWith("/") && !name.endsWith("://") ? name.length() - 1 : name.length());
    }
}
