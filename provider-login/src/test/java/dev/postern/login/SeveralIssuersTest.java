package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.ConfigException;
import dev.postern.Decision;
import dev.postern.audit.Actor;
import dev.postern.jwt.TokenIssuer;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One issuer's alice must not be another's. */
class SeveralIssuersTest extends LoginFixture {
    private final FakeIssuer partner = new FakeIssuer(clock);

    SeveralIssuersTest() {
        resources.add(partner);
    }

    private static ProviderConfig jwt(FakeIssuer at) {
        return ProviderConfig.ofType("jwt")
                .with("issuer", at.url())
                .with("jwks_uri", at.url() + "/keys")
                .with("audience", "api");
    }

    private static ProviderConfig secondLogin(FakeIssuer at) {
        return login(at).named("other").with("path", "/other");
    }

    private static ProviderConfig prefixed(ProviderConfig provider, String prefix) {
        return prefix == null ? provider : provider.with("principal_prefix", prefix);
    }

    private static String principalOf(AuthRegistry node, String token) {
        return ((Decision.Allowed)
                        node.check(AuthRequest.to("read").bearer(token).build()))
                .context()
                .principal();
    }

    private static String alicesToken(FakeIssuer at) {
        return at.keys.token("alice", "api").claim("iss", at.url()).sign();
    }

    private void assertNeedPrefixes(ProviderConfig one, ProviderConfig other) {
        for (List<ProviderConfig> order : List.of(List.of(one, other), List.of(other, one))) {
            assertThatThrownBy(() -> node(order.get(0), order.get(1)))
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContaining("Give each a principal_prefix");
        }
    }

    @ParameterizedTest
    @CsvSource({",", ",b:", "a:,", "a:,a:", "a:b:,a:", "a:,a:b:"})
    void twoIssuersNeedPrefixesThatKeepTheirPrincipalsApart(String first, String second) {
        assertNeedPrefixes(prefixed(login(), first), prefixed(secondLogin(partner), second));
        assertNeedPrefixes(prefixed(login(), first), prefixed(jwt(partner), second));
    }

    @Test
    void withPrefixesEachIssuerHasItsOwnAlice() {
        AuthRegistry node = node(prefixed(login(), "staff:"), prefixed(jwt(partner), "partner:"));

        assertThat(browser(node).logIn().caller().principal()).isEqualTo("staff:alice");
        assertThat(principalOf(node, alicesToken(partner))).isEqualTo("partner:alice");
    }

    @Test
    void oneIssuerNeedsNoPrefixEvenWithASecondSpelling() {
        AuthRegistry node = node(
                login(), secondLogin(issuer), jwt(issuer).with("issuer", List.of(issuer.url() + "/v1", issuer.url())));

        assertThat(browser(node).logIn().caller().principal()).isEqualTo("alice");
        assertThat(principalOf(node, alicesToken(issuer))).isEqualTo("alice");
        assertThat(principalOf(node(jwt(issuer), login()), alicesToken(issuer))).isEqualTo("alice");
    }

    @Test
    void anIssuerThatIsOnlyAskedAboutItsTokensCountsToo() {
        assertNeedPrefixes(
                login(),
                ProviderConfig.ofType("jwt")
                        .with("issuer", partner.url())
                        .with("audience", "api")
                        .with(
                                "introspection",
                                Map.of(
                                        "url", partner.url() + "/introspect",
                                        "client_id", "api",
                                        "client_secret", "env:SECRET",
                                        "jwts", "ignore")));
    }

    @Test
    void tenantsAreDifferentIssuers() {
        String template = issuer.url() + "/{tenantid}";
        issuer.metadata.put("issuer", template);
        ProviderConfig login = login().with("issuer", template)
                .with("discovery_url", issuer.url() + "/.well-known/openid-configuration")
                .with("tenants", List.of("a"));
        ProviderConfig jwt = jwt(issuer).with("issuer", template);

        assertNeedPrefixes(login, login.named("other").with("path", "/other").with("tenants", List.of("b")));
        assertNeedPrefixes(login, jwt.with("tenants", List.of("b")));
        assertNeedPrefixes(login.with("tenants", List.of("a", "b")), jwt.with("tenants", List.of("b", "c")));
        node(login, jwt.with("tenants", List.of("a")));
        node(login.with("tenants", List.of("a", "b")), jwt(issuer).with("issuer", issuer.url() + "/a"));
    }

    @Test
    void anIssuerCannotBeAddedLaterBesideALoginWithoutAPrefix() {
        AuthRegistry node = node();
        ProviderConfig tenant = prefixed(jwt(partner), "partner:").with("allowed_roles", List.of());

        assertThatThrownBy(() -> node.providers().add(Actor.named("ops"), tenant))
                .hasMessageContaining("Give each a principal_prefix");
        assertThat(browser(node).logIn().status()).isEqualTo(200);
    }

    @Test
    void ourOwnTokensKeepThePrincipalOfTheLogin() {
        AuthRegistry node = node(
                login(),
                ProviderConfig.ofType("jwt")
                        .with("issuer", SITE)
                        .with("audience", "api")
                        .with("issue", Map.of()));
        AuthContext alice = browser(node).logIn().caller();

        String token = node.provider(TokenIssuer.class)
                .issue(new Actor(alice, Optional.empty()), alice)
                .secret()
                .reveal();

        assertThat(principalOf(node, token)).isEqualTo("alice");
    }

    @Test
    void twoJwtProvidersStillStartWithoutPrefixes() {
        AuthRegistry node = node(jwt(issuer), jwt(partner).named("partner"));

        assertThat(principalOf(node, alicesToken(partner))).isEqualTo("alice");
    }
}
