package dev.postern.login;

import static dev.postern.login.Browser.headers;
import static dev.postern.login.Browser.location;
import static dev.postern.login.Browser.status;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.HttpCall;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Passage;
import dev.postern.spi.HostCookie;
import dev.postern.store.StoreException;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The way to the issuer and back, with RFC 9700's advice to clients. */
class CodeFlowTest extends LoginFixture {
    @Test
    void aNavigationIsSentToLogInAndComesBackToItsPage() {
        Browser browser = browser(login().with("scopes", "profile email"));

        String toLogin = location(browser.open("/orders/7?tab=a%20b&x=1"));
        assertThat(toLogin).startsWith(SITE + "/auth/login?");
        assertThat(location(browser.open(browser.begin(toLogin)))).isEqualTo(SITE + "/orders/7?tab=a%20b&x=1");

        AuthContext caller = browser.caller();
        assertThat(caller.principal()).isEqualTo("alice");
        assertThat(caller.roles()).containsExactly("clerk");
        assertThat(caller.scopes()).containsExactly("email", "openid", "profile");
        assertThat(browser.cookies).containsOnlyKeys(Browser.COOKIE);
        assertThat(events).extracting(AuditEvent::type).contains("login.opened");
    }

    @Test
    void scriptsFramesAndPostedFormsGet401() {
        Browser browser = browser();

        assertThat(browser.status()).isEqualTo(401);
        assertThat(status(browser.send("GET", "/", "Sec-Fetch-Mode", "navigate", "Sec-Fetch-Dest", "iframe")))
                .isEqualTo(401);
        assertThat(status(browser.send("POST", "/", "Sec-Fetch-Mode", "navigate")))
                .isEqualTo(401);
    }

    @Test
    void eachRequestAsksForACodeWithItsOwnStateNonceAndS256Challenge() {
        Browser browser = browser(login().with("authorization_parameters", Map.of("access_type", "offline")));

        Map<String, String> first = FakeIssuer.queryOf(location(browser.open("/auth/login")));
        Map<String, String> second =
                FakeIssuer.queryOf(location(browser.open("/auth/login?prompt=none&redirect_uri=x")));

        assertThat(List.of(first, second))
                .allSatisfy(query -> assertThat(query)
                        .containsEntry("response_type", "code")
                        .containsEntry("code_challenge_method", "S256")
                        .containsEntry("redirect_uri", SITE + "/auth/callback")
                        .containsEntry("tenant", "one")
                        .containsEntry("access_type", "offline")
                        .doesNotContainKeys("prompt", "client_secret", "code_verifier"));
        assertThat(Stream.of(first, second)
                        .flatMap(query ->
                                Stream.of("state", "nonce", "code_challenge").map(query::get)))
                .doesNotContainNull()
                .doesNotHaveDuplicates();
    }

    @Test
    void theVerifierCannotBeReadFromTheAuthorizationRequest() {
        Browser browser = browser();
        String toIssuer = location(browser.open("/auth/login"));
        browser.open(issuer.authorize(toIssuer));

        String verifier = issuer.lastRequest().get("code_verifier");
        assertThat(toIssuer)
                .doesNotContain(verifier)
                .doesNotContain(HexFormat.of().formatHex(Base64.getUrlDecoder().decode(verifier)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://evil.example/",
                "//evil.example",
                "/\\evil.example",
                "/\t/evil.example",
                "@evil.example",
                ".evil.example",
                "/a\r\nX: y",
                "javascript:x"
            })
    void theBrowserReturnsOnlyToOurOwnOrigin(String target) {
        Browser browser = browser();

        String callback = browser.begin("/auth/login?return_to=" + URLEncoder.encode(target, UTF_8));

        assertThat(location(browser.open(callback))).isEqualTo(SITE + "/");
    }

    @Test
    void aResponseCountsOnlyInTheBrowserThatBeganTheLogin() {
        AuthRegistry node = node();
        String othersCallback = browser(node).begin("/auth/login");
        Browser browser = browser(node);
        browser.begin("/auth/login");

        assertThat(status(browser.open(othersCallback))).isEqualTo(400);
        assertThat(issuer.requests).isEmpty();
    }

    @Test
    void theWholeStateMustMatch() {
        Browser browser = browser();
        String callback = browser.begin("/auth/login");
        String state = FakeIssuer.queryOf(callback).get("state");

        for (String other : List.of(state.substring(0, 32).repeat(2), "", "x", state + "&state=" + state)) {
            assertThat(status(browser.open(callback.replace(state, other)))).isEqualTo(400);
        }
        assertThat(issuer.requests).isEmpty();
    }

    @Test
    void aCodeFromAnotherLoginIsUseless() {
        AuthRegistry node = node();
        String othersCode =
                FakeIssuer.queryOf(browser(node).begin("/auth/login")).get("code");
        Browser browser = browser(node);
        String callback = browser.begin("/auth/login");

        assertThat(status(browser.open(callback.replaceFirst("code=[^&]+", "code=" + othersCode))))
                .isEqualTo(403);
        assertThat(lastFailure()).contains("invalid_grant");
    }

    @Test
    void aLoginIsFinishedOnceOnAnyNodeAndItsCodeIsNotSentAgain() {
        Browser browser = browser();
        String callback = browser.begin("/auth/login");
        Browser copy = browser.copyAt(node());

        assertThat(status(browser.open(callback))).isEqualTo(303);
        assertThat(status(copy.open(callback))).isEqualTo(400);
        assertThat(issuer.requests).hasSize(1);
    }

    @Test
    void aLoginExpiresAfterHalfAnHour() {
        Browser browser = browser();
        String callback = browser.begin("/auth/login");
        clock.advance(Duration.ofMinutes(30));

        assertThat(status(browser.open(callback))).isEqualTo(400);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "&iss=https%3A%2F%2Fother.example"})
    void aResponseMustNameOurIssuerBeforeItsCodeIsSentAnywhere(String iss) {
        Browser browser = browser();

        assertThat(status(browser.open(browser.begin("/auth/login").replaceFirst("&iss=.*", iss))))
                .isEqualTo(403);
        assertThat(issuer.requests).isEmpty();
    }

    @Test
    void anIssuerThatDoesNotAnnounceIssNeedNotSendIt() {
        issuer.metadata.remove("authorization_response_iss_parameter_supported");
        Browser browser = browser();

        assertThat(status(browser.open(browser.begin("/auth/login").replaceFirst("&iss=.*", ""))))
                .isEqualTo(303);
    }

    @Test
    void eachIssuerHasItsOwnRedirectUriAndCookie() {
        FakeIssuer partner = new FakeIssuer(clock);
        resources.add(partner);
        AuthRegistry node = node(
                login().with("principal_prefix", "staff:"),
                login(partner).named("partner").with("path", "/partner").with("principal_prefix", "partner:"));
        Browser browser = new Browser(partner, node);
        String callback = browser.begin("/partner/login");

        assertThat(status(browser.open(callback.replace("/partner/", "/auth/"))))
                .isEqualTo(400);
        assertThat(status(browser.open(callback))).isEqualTo(303);
        assertThat(browser.caller().principal()).isEqualTo("partner:alice");
        assertThat(issuer.requests).isEmpty();

        Browser swapped = browser(node);
        swapped.cookies.put(Browser.COOKIE, browser.cookies.get("__Host-postern-login-partner"));
        assertThat(swapped.status()).isEqualTo(401);
    }

    @Test
    void aCodeIsNeverSentToAnIssuerOtherThanTheOneThatTheLoginBeganWith() {
        FakeIssuer other = new FakeIssuer(clock);
        resources.add(other);
        other.metadata.remove("authorization_response_iss_parameter_supported");
        Browser browser = browser();
        String callback = browser.begin("/auth/login").replaceFirst("&iss=.*", "");

        assertThat(status(browser.copyAt(node(login(other))).open(callback))).isEqualTo(400);
        assertThat(other.requests).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", ".AAAA", ".!", "another login's"})
    void aLoginsCookieNeedsItsOwnTag(String tag) {
        Browser browser = browser();
        Browser other = browser.copy();
        other.begin("/auth/login");
        String others = other.cookies.values().iterator().next().replaceFirst(".*\\.", ".");
        String callback = browser.begin("/auth/login");
        browser.cookies.replaceAll((name, value) -> value.replaceFirst("\\..*", tag.contains(" ") ? others : tag));

        assertThat(status(browser.open(callback))).isEqualTo(400);
        assertThat(issuer.requests).isEmpty();
    }

    @Test
    void twoCookiesOfOneNameCauseNoLoopAndALogoutEndsBoth() {
        Browser browser = browser().logIn();
        Browser second = browser().logIn();
        Browser both = browser.copy();
        both.cookies.put(" " + Browser.COOKIE, second.cookies.get(Browser.COOKIE));

        assertThat(status(both.open("/a"))).isEqualTo(401);
        both.logOut();
        assertThat(List.of(browser.status(), second.status())).containsOnly(401);
    }

    @ParameterizedTest
    @ValueSource(ints = {0x2000, 0x3000, 0x1680, 0x1f, 0x0b})
    void aCookieWhoseNameHasOtherWhiteSpaceBeforeThePrefixIsNotOurs(int space) {
        HttpCall call = HttpCall.of(
                "GET",
                URI.create(SITE),
                Map.of("Cookie", List.of("a=b; " + Character.toString(space) + "__Host-x=theirs;\t__Host-x=ours")));

        assertThat(HostCookie.named("x").read(call)).contains(Secret.of("ours"));
    }

    @Test
    void theCallbackLeaksNothingAndQuotesNothing() {
        Browser browser = browser();
        String callback = browser.begin("/auth/login") + "&error=access_denied&error_description=%3Cscript%3E";

        Passage.Answered page = (Passage.Answered) browser.open(callback);

        assertThat(page.status()).isEqualTo(403);
        assertThat(page.body()).doesNotContain("script").contains("/auth/login");
        assertThat(issuer.requests).isEmpty();
        assertThat(browser.cookies).isEmpty();
        assertThat(List.of(page, browser.tryToLogIn())).allSatisfy(reply -> {
            assertThat(headers(reply, "Referrer-Policy")).containsExactly("no-referrer");
            assertThat(headers(reply, "Cache-Control")).containsExactly("no-store");
        });
    }

    @Test
    void twoTabsLogInAtOnce() {
        Browser browser = browser();
        Browser otherTab = browser.copy();
        String first = browser.begin("/auth/login?return_to=/one");
        String second = otherTab.begin("/auth/login?return_to=/two");
        browser.cookies.putAll(otherTab.cookies);

        assertThat(location(browser.open(second))).endsWith("/two");
        assertThat(location(browser.open(first))).endsWith("/one");
        assertThat(browser.status()).isEqualTo(200);
        assertThat(stored("postern.logins")).hasSize(1);
    }

    @Test
    void loginsThatAreOnlyBegunFillNeitherTheStoreNorTheBrowser() {
        Browser browser = browser();
        // The first use of the master key stores its keyset.
        browser.begin("/auth/login");
        long before = store.cursor();

        String last = "";
        for (int i = 0; i < 100; i++) {
            last = browser.begin("/auth/login?return_to=/" + "a".repeat(i * 20));
            assertThat(browser.cookies.toString().length()).isLessThan(4096);
        }

        assertThat(store.cursor()).isEqualTo(before);
        assertThat(status(browser.open(last))).isEqualTo(303);
    }

    @Test
    void anOutageDuringTheCallbackIsNoRefusal() {
        issuer.failWith(502, "bad_gateway");

        assertThat(status(browser().tryToLogIn())).isEqualTo(503);
    }

    @Test
    void thePathsLieUnderThePublicUrlAndTheLoginPageCanBeTheApplications() {
        Browser browser = browser(start(builder()
                .set("http", Map.of("public_url", SITE + "/shop"))
                .provider(login().with("login_page", "/choose"))));

        assertThat(location(browser.open("/shop/cart"))).isEqualTo(SITE + "/shop/choose?return_to=%2Fshop%2Fcart");
        assertThat(location(browser.open(browser.begin("/shop/auth/login")))).isEqualTo(SITE + "/shop/");
    }

    @ParameterizedTest
    @CsvSource({"POST,login", "POST,callback", "PUT,logout", "GET,backchannel-logout"})
    void otherMethodsGet405(String method, String path) {
        assertThat(status(browser().send(method, "/auth/" + path))).isEqualTo(405);
    }

    @Test
    void demandsThatAreMalformedOrTooLongBeginNoLogin() {
        Browser browser = browser();
        String longest = "acr_values=" + "a".repeat(512);

        for (String query : List.of(longest + "a", "acr_values=a%0Ab", "max_age=-1", "max_age=1&max_age=2")) {
            assertThat(status(browser.open("/auth/login?" + query))).as(query).isEqualTo(400);
        }
        assertThat(browser.cookies).isEmpty();
        assertThat(status(browser.open("/auth/login?" + longest))).isEqualTo(303);
    }

    @Test
    void aBlankCodeIsNotSentAndTheIssuersErrorIsRecordedOnlyIfItIsACode() {
        Browser browser = browser();

        assertThat(status(browser.open(browser.begin("/auth/login").replaceFirst("code=[^&]+", "code=+"))))
                .isEqualTo(400);
        assertThat(lastFailure()).contains("code is missing");
        browser.open(browser.begin("/auth/login") + "&error=access_denied");
        assertThat(lastFailure()).endsWith("answered access_denied");
        browser.open(browser.begin("/auth/login") + "&error=%3Cb%3E");
        assertThat(lastFailure()).endsWith("answered with an error");
        assertThat(issuer.requests).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"consent,consent login", "login,login"})
    void aPromptIsAddedToTheConfiguredOne(String configured, String sent) {
        Browser browser = browser(login().with("authorization_parameters", Map.of("prompt", configured))
                .with("scopes", " email"));

        assertThat(FakeIssuer.queryOf(location(browser.open("/auth/login?prompt=login"))))
                .containsEntry("prompt", sent)
                .containsEntry("scope", "openid email");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anOutageOfTheStoreAtEitherEndIsNoRefusal(boolean atTheStart) {
        AtomicBoolean down = new AtomicBoolean();
        Browser browser = browser(start(builder()
                .store(beforeCommits(writes -> {
                    if (down.get()) {
                        throw new StoreException("it is failing over");
                    }
                }))
                .provider(login())));
        String url = atTheStart ? "/auth/login" : browser.begin("/auth/login");
        down.set(true);

        assertThat(status(browser.open(url))).isEqualTo(503);
        assertThat(lastFailure()).contains("store_unavailable");
    }
}
