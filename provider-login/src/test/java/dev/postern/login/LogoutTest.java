package dev.postern.login;

import static dev.postern.login.Browser.location;
import static dev.postern.login.Browser.status;
import static dev.postern.login.IdTokenTest.refused;
import static dev.postern.login.IdTokenTest.withClaim;
import static dev.postern.login.IdTokenTest.withSignatureOf;
import static dev.postern.login.IdTokenTest.withoutClaim;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Passage;
import dev.postern.testkit.TestToken;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The three logouts, with the numbered checks of Back-Channel Logout 1.0, section 2.6. */
class LogoutTest extends LoginFixture {
    private Browser logIn(AuthRegistry node, String subject, String sid) {
        issuer.subject = subject;
        issuer.sid = sid;
        Browser browser = browser(node).logIn();
        assertThat(browser.status()).isEqualTo(200);
        return browser;
    }

    @Test
    void aLogoutEndsTheSessionOnEveryNodeAndGoesOnToTheIssuer() {
        Browser browser = browser(login().with("after_logout", "/bye")).logIn();
        Browser elsewhere = browser.copyAt(node());
        assertThat(elsewhere.status()).isEqualTo(200);

        String next = location(browser.logOut());

        assertThat(next).startsWith(issuer.url() + "/logout?");
        assertThat(FakeIssuer.queryOf(next))
                .containsEntry("post_logout_redirect_uri", SITE + "/bye")
                .containsEntry("client_id", FakeIssuer.CLIENT);
        assertThat(FakeIssuer.queryOf(next).get("id_token_hint"))
                .isIn(issuer.issued)
                .startsWith("ey");
        assertThat(browser.cookies).isEmpty();
        assertThat(location(elsewhere.open("/a"))).contains("/auth/login");
        assertThat(elsewhere.status()).isEqualTo(401);
        assertThat(elsewhere.cookies).isEmpty();
    }

    @Test
    void aLogoutStaysHereIfTheSettingOrTheIssuerSaysSoOrAScriptAsks() {
        assertThat(location(
                        browser(login().with("logout_at_issuer", false)).logIn().logOut()))
                .isEqualTo(SITE + "/");
        assertThat(status(browser().logIn().send("POST", "/auth/logout", "Sec-Fetch-Mode", "cors", "Origin", SITE)))
                .isEqualTo(204);
        issuer.metadata.remove("end_session_endpoint");
        assertThat(location(browser().logIn().logOut())).isEqualTo(SITE + "/");

        assertThat(stored("postern.logins")).isEmpty();
    }

    @Test
    void aBrowserWithoutASessionIsStillLoggedOutAtTheIssuer() {
        assertThat(location(browser().logOut()))
                .startsWith(issuer.url() + "/logout?")
                .doesNotContain("id_token_hint");
    }

    @Test
    void neitherALinkNorAnotherSiteLogsAnybodyOut() {
        Browser browser = browser().logIn();

        assertThat(((Passage.Answered) browser.open("/auth/logout")).body())
                .contains("<form method=\"post\" action=\"/auth/logout\">");
        assertThat(status(browser.send("POST", "/auth/logout", "Sec-Fetch-Site", "cross-site")))
                .isEqualTo(403);
        assertThat(status(browser.send("POST", "/auth/logout"))).isEqualTo(403);
        assertThat(browser.status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({
        "alice,a1,401,200,200",
        ",a1,401,200,200",
        "alice,,401,401,200",
        "bob,a1,200,200,200",
        "carol,,200,200,200"
    })
    void theBackChannelEndsTheSessionsThatItNamesOnEveryNode(
            String subject, String sid, int first, int second, int bobs) {
        AuthRegistry node = node();
        List<Browser> browsers =
                List.of(logIn(node, "alice", "a1"), logIn(node, "alice", "a2"), logIn(node, "bob", "b1"));

        assertThat(backChannel(
                        node(),
                        issuer.logoutToken()
                                .claim("sub", subject)
                                .claim("sid", sid)
                                .sign()))
                .isEqualTo(200);

        assertThat(browsers.stream().map(Browser::status)).containsExactly(first, second, bobs);
    }

    @Test
    void aSessionWithoutASidEndsWithAnyOfItsSubjects() {
        issuer.signer = token -> token.withoutClaim("sid").sign();
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();

        backChannel(
                node,
                issuer.logoutToken().withoutHeader("typ").claim("sid", "any").sign());

        assertThat(browser.status()).isEqualTo(401);
    }

    static Stream<Arguments> badTokens() {
        Instant now = Instant.parse("2030-01-01T00:00:00Z");
        return Stream.of(
                refused("1: five parts, as if encrypted", "malformed", token -> token.sign() + ".AAAA.AAAA"),
                refused(
                        "2: another payload's signature",
                        "bad_signature",
                        token -> withSignatureOf(
                                token.sign(), token.claim("x", 1).sign())),
                refused(
                        "3: no algorithm",
                        "algorithm_not_allowed",
                        token -> withSignatureOf(token.header("alg", "none").sign(), ".")),
                refused("3: a MAC", "algorithm_not_allowed", IdTokenTest::withMac),
                withClaim("4, 9: another issuer", "claim_mismatch", "iss", "https://other.example"),
                withClaim("4: another audience", "wrong_audience", "aud", "other"),
                withoutClaim("4: no iat", "claim_mismatch", "iat"),
                withClaim("4: issued in the future", "not_yet_valid", "iat", now.plusSeconds(61)),
                withClaim("4: expired", "expired", "exp", now.minusSeconds(60)),
                withoutClaim("4: no expiry", "malformed", "exp"),
                withoutClaim("5: neither sub nor sid", "claim_mismatch", "sub"),
                withoutClaim("6: no events", "claim_mismatch", "events"),
                withClaim("6: another event", "claim_mismatch", "events", Map.of("other", Map.of())),
                withClaim("7: a nonce", "claim_mismatch", "nonce", "n"),
                withoutClaim("8: no jti", "claim_mismatch", "jti"),
                refused(
                        "another type",
                        "claim_mismatch",
                        token -> token.header("typ", "at+jwt").sign()),
                refused("nothing", "malformed", token -> ""),
                refused("a bad escape", "malformed", token -> "%zz"),
                refused("a repeated parameter", "malformed", token -> token.sign() + "&logout_token=x"),
                refused("too long", "too_large", token -> token.sign() + "&a".repeat(40_000)));
    }

    @ParameterizedTest
    @MethodSource("badTokens")
    void aBadLogoutTokenGets400AndEndsNothing(Function<TestToken, String> signer, String reason) {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();

        assertThat(backChannel(node, signer.apply(issuer.logoutToken()))).isEqualTo(400);

        assertThat(events.get(events.size() - 1).error().orElseThrow().reason().code())
                .isEqualTo(reason);
        assertThat(browser.status()).isEqualTo(200);
        assertThat(stored("postern.logins.logouts")).isEmpty();
    }

    @Test
    void aLogoutTokenWorksOnceSoItEndsNoLaterSession() {
        AuthRegistry node = node();
        String token = issuer.logoutToken().sign();
        assertThat(backChannel(node, token)).isEqualTo(200);
        Browser browser = browser(node).logIn();

        assertThat(backChannel(node(), token)).isEqualTo(400);
        assertThat(browser.status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"alice,,0,1", ",sid-1,0,1", "alice,,1,0"})
    void aLogoutThatOvertakesALoginStopsIt(String subject, String sid, int issuerSeconds, int ourMillis) {
        AuthRegistry other = node();
        issuer.beforeAnswer = () -> {
            clock.advance(Duration.ofMillis(ourMillis));
            backChannel(
                    other,
                    issuer.logoutToken()
                            .claim("sub", subject)
                            .claim("sid", sid)
                            .claim("iat", clock.instant().plusSeconds(issuerSeconds))
                            .sign());
        };

        assertThat(status(browser().tryToLogIn())).isEqualTo(403);
        assertThat(lastFailure()).contains("logged out");
    }

    @ParameterizedTest
    @CsvSource({"alice,,true", ",sid-1,true", "alice,sid-1,true", "alice,any,false"})
    void aCodeThatWasHeldBackUntilAfterALogoutOpensNoSession(String subject, String sid, boolean idTokenHasSid) {
        AuthRegistry node = node();
        issuer.signer = token -> (idTokenHasSid ? token : token.withoutClaim("sid")).sign();
        Browser browser = browser(node);
        String callback = browser.begin("/auth/login");
        clock.advance(Duration.ofMillis(1));
        backChannel(
                node,
                issuer.logoutToken().claim("sub", subject).claim("sid", sid).sign());
        clock.advance(Duration.ofSeconds(20));

        assertThat(status(browser.open(callback))).isEqualTo(403);
        assertThat(lastFailure()).contains("logged out");
        assertThat(browser.logIn().status()).isEqualTo(200);
    }

    @Test
    void aPersonWhoProvesWhoTheyAreAfterTheLogoutIsAdmitted() {
        AuthRegistry node = node();
        Browser browser = browser(node);
        String toIssuer = location(browser.open("/auth/login"));
        clock.advance(Duration.ofSeconds(1));
        backChannel(node, issuer.logoutToken().sign());
        clock.advance(Duration.ofSeconds(1));

        assertThat(status(browser.open(issuer.authorize(toIssuer)))).isEqualTo(303);
    }

    @Test
    void anOlderLogoutThatArrivesLateDoesNotHideANewerOne() {
        AuthRegistry node = node();
        Browser browser = browser(node);
        String older = issuer.logoutToken().sign();
        clock.advance(Duration.ofSeconds(1));
        String callback = browser.begin("/auth/login");
        clock.advance(Duration.ofSeconds(1));
        backChannel(node, issuer.logoutToken().sign());
        backChannel(node, older);

        assertThat(status(browser.open(callback))).isEqualTo(403);
    }

    @ParameterizedTest
    @CsvSource({"alice,sid-1", "alice,sid-2", ",sid-2"})
    void aLogoutFindsASessionByTheSidOfAnyOfItsIdTokens(String subject, String sid) {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();
        issuer.signer = token -> token.claim("sid", "sid-2").sign();
        clock.advance(FakeIssuer.LIFETIME);
        assertThat(browser.status()).isEqualTo(200);

        backChannel(
                node,
                issuer.logoutToken().claim("sub", subject).claim("sid", sid).sign());

        assertThat(browser.status()).isEqualTo(401);
    }

    @Test
    void theAuditLogSaysWhoLoggedOutAndHow() {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();
        browser.logOut();
        browser.logIn();
        backChannel(node, issuer.logoutToken().sign());

        assertThat(events("login.closed"))
                .extracting(
                        event -> event.actor().orElseThrow().principal(),
                        event -> event.details().get("cause"))
                .containsExactly(tuple("alice", null), tuple("login", "The issuer sent a logout token"));
    }

    @Test
    void theLogoutOfOneSidDoesNotStopALoginWithAnother() {
        AuthRegistry node = node();
        Browser browser = browser(node);
        String callback = browser.begin("/auth/login");
        clock.advance(Duration.ofSeconds(1));
        backChannel(node, issuer.logoutToken().claim("sid", "another").sign());

        assertThat(status(browser.open(callback))).isEqualTo(303);
    }

    @Test
    void aLogoutThatCannotBeCheckedNowIsOneToRepeat() {
        issuer.keysAreDown = true;
        AuthRegistry node = builder().provider(login()).build();
        resources.add(0, node);

        assertThat(node.status().isReady()).isFalse();
        assertThat(backChannel(node, issuer.logoutToken().sign())).isEqualTo(503);
    }
}
