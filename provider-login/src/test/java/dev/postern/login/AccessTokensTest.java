package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AccessTokensTest extends LoginFixture {
    private static final URI ORDERS = URI.create("https://orders.example/v1/orders");
    private static final URI MAIL = URI.create("https://mail.example:8443/send");
    private static final URI BILLING = URI.create("https://billing.example/invoices");

    private final AuthRegistry node = node(login().with(
                    "downstream",
                    List.of(
                            Map.of("hosts", "https://orders.example", "token", "caller"),
                            Map.of(
                                    "hosts",
                                    List.of("https://mail.example:8443/"),
                                    "token",
                                    "service",
                                    "scopes",
                                    "mail.send",
                                    "resource",
                                    "https://mail.example"),
                            Map.of(
                                    "hosts",
                                    "https://billing.example:443",
                                    "token",
                                    "exchange",
                                    "audience",
                                    "billing"))));
    private final AccessTokens tokens = node.provider(AccessTokens.class);

    @Test
    void theCallersTokenIsRefreshedBeforeItExpires() {
        AuthContext caller = browser(node).logIn().caller();
        Secret first = tokens.tokenFor(caller, ORDERS);
        assertThat(first.reveal()).startsWith("access-").isIn(issuer.issued);

        clock.advance(Duration.ofSeconds(270));

        assertThat(tokens.tokenFor(caller, ORDERS)).isNotEqualTo(first);
        assertThat(issuer.calls("refresh_token")).isEqualTo(1);
    }

    @Test
    void aRequestGetsTheTokenForItsOwnUrl() {
        AuthContext caller = browser(node).logIn().caller();
        HttpRequest request = HttpRequest.newBuilder(MAIL)
                .header("Authorization", "old")
                .header("X-A", "b")
                .DELETE()
                .build();

        HttpRequest authorized = tokens.authorize(caller, request);

        assertThat(authorized.headers().allValues("Authorization"))
                .containsExactly("Bearer " + tokens.serviceTokenFor(MAIL).reveal());
        assertThat(authorized.headers().firstValue("X-A")).contains("b");
        assertThat(authorized.method()).isEqualTo("DELETE");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://other.example/",
                "http://orders.example/",
                "https://orders.example:8443/",
                "https://orders.example.other.example/",
                "https://a.orders.example/",
                "https://orders.example@other.example/",
                "//orders.example/",
                "/orders"
            })
    void noTokenIsGivenForAnotherHost(String url) {
        AuthContext caller = browser(node).logIn().caller();

        assertThatThrownBy(() -> tokens.tokenFor(caller, URI.create(url))).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void aHostGetsOnlyItsOwnKindOfToken() {
        assertThatThrownBy(() -> tokens.serviceTokenFor(ORDERS)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> tokens.exchange(Secret.of("token"), MAIL))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void racingCallsShareOneServiceToken() throws Exception {
        CyclicBarrier start = new CyclicBarrier(20);
        List<Future<Secret>> results = IntStream.range(0, 20)
                .mapToObj(i -> inBackground(() -> {
                    start.await();
                    return tokens.serviceTokenFor(MAIL);
                }))
                .toList();

        for (Future<Secret> result : results) {
            assertThat(result.get()).isEqualTo(tokens.serviceTokenFor(MAIL));
        }
        assertThat(issuer.requests)
                .singleElement()
                .satisfies(form -> assertThat(form)
                        .containsEntry("grant_type", "client_credentials")
                        .containsEntry("scope", "mail.send")
                        .containsEntry("resource", "https://mail.example"));
    }

    @Test
    void aServiceTokenServesThroughAnOutageUntilItExpires() {
        Secret first = tokens.serviceTokenFor(MAIL);
        issuer.failWith(503, "down");

        clock.advance(Duration.ofSeconds(280));
        assertThat(tokens.serviceTokenFor(MAIL)).isEqualTo(first);
        assertThat(tokens.serviceTokenFor(MAIL)).isEqualTo(first);
        assertThat(issuer.requests).hasSize(2);
        clock.advance(Duration.ofSeconds(20));
        assertThatThrownBy(() -> tokens.serviceTokenFor(MAIL)).hasMessageContaining("issuer_unavailable");

        issuer.failure = null;
        clock.advance(Duration.ofSeconds(1));
        assertThat(tokens.serviceTokenFor(MAIL)).isNotEqualTo(first);
    }

    @Test
    void anExchangedTokenIsCachedForEachCaller() {
        AuthContext alice = browser(node).logIn().caller();
        issuer.subject = "bob";
        AuthContext bob = browser(node).logIn().caller();

        Secret forAlice = tokens.tokenFor(alice, BILLING);

        assertThat(issuer.lastRequest())
                .containsEntry("subject_token", tokens.tokenFor(alice, ORDERS).reveal())
                .containsEntry("subject_token_type", "urn:ietf:params:oauth:token-type:access_token")
                .containsEntry("audience", "billing");
        assertThat(tokens.tokenFor(alice, BILLING)).isEqualTo(forAlice).isNotEqualTo(tokens.tokenFor(bob, BILLING));
        assertThat(tokens.exchange(Secret.of("from-a-client"), BILLING)).isNotEqualTo(forAlice);
        assertThat(issuer.calls("token-exchange")).isEqualTo(3);
    }

    @Test
    void aRefusedExchangeDropsTheCachedToken() {
        tokens.exchange(Secret.of("from-a-client"), BILLING);
        issuer.failWith(400, "invalid_grant");
        clock.advance(Duration.ofSeconds(280));

        assertThatThrownBy(() -> tokens.exchange(Secret.of("from-a-client"), BILLING))
                .hasMessageContaining("grant_refused");
    }

    @Test
    void aCallerWithoutASessionGetsNoTokenEvenFromTheCache() {
        Browser browser = browser(node).logIn();
        AuthContext caller = browser.caller();
        tokens.tokenFor(caller, BILLING);
        browser.logOut();
        browser.logIn();

        for (AuthContext stale :
                List.of(caller, AuthContext.of("alice").provider("login").build())) {
            assertThatThrownBy(() -> tokens.tokenFor(stale, BILLING)).isInstanceOf(RefusedException.class);
            assertThatThrownBy(() -> tokens.tokenFor(stale, ORDERS)).isInstanceOf(RefusedException.class);
        }
    }

    @Test
    void aTokenThatIsNoBearerTokenIsNotHandedOut() {
        issuer.editResponse = response -> response.put("token_type", "DPoP");
        AuthContext caller = browser(node).logIn().caller();

        assertThatThrownBy(() -> tokens.tokenFor(caller, ORDERS)).hasMessageContaining("not a bearer token");
        assertThatThrownBy(() -> tokens.serviceTokenFor(MAIL)).hasMessageContaining("not a bearer token");
    }

    @Test
    void aCallerWhoseRolesHaveChangedGetsNoToken() {
        AuthContext caller = browser(node).logIn().caller();
        issuer.roles = List.of();
        clock.advance(FakeIssuer.LIFETIME);

        assertThatThrownBy(() -> tokens.tokenFor(caller, ORDERS)).hasMessageContaining("have changed");
    }

    @Test
    void aRefusalSaysWhyWithoutQuotingAPassword() {
        assertThatThrownBy(() -> tokens.serviceTokenFor(ORDERS)).hasMessageContaining("this kind of token");
        assertThatThrownBy(() -> tokens.serviceTokenFor(URI.create("https://me:hunter2@mail.example:8443/")))
                .hasMessageContaining("gives a token")
                .hasMessageNotContaining("hunter2");

        issuer.failWith(401, "invalid_client");
        assertThatThrownBy(() -> tokens.serviceTokenFor(MAIL)).hasMessageEndingWith("and invalid_client");
        issuer.failWith(400, "Not a code: hunter2");
        clock.advance(Duration.ofSeconds(1));
        assertThatThrownBy(() -> tokens.serviceTokenFor(MAIL))
                .hasMessageContaining("400")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aTokenThatWouldBreakAHeaderIsNotHandedOut() {
        issuer.editResponse = response -> response.put("access_token", "a\r\nX: y");

        assertThatThrownBy(() -> tokens.serviceTokenFor(MAIL)).hasMessageContaining("not a bearer token");
    }
}
