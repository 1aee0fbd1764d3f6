package dev.postern.login;

import static dev.postern.login.Browser.location;
import static dev.postern.login.Browser.status;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.Access;
import dev.postern.registry.Passage;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StepUpTest extends LoginFixture {
    private static final Access STRONG = Access.to("pay").withAcr("mfa", "phr");
    private static final Access RECENT = Access.to("pay").withMaxAge(Duration.ofMinutes(2));

    @Test
    void aBrowserIsSentBackForAStrongerLoginAndGetsANewCookie() {
        Browser browser = browser().logIn();
        Browser earlier = browser.copy();

        String toIssuer = location(browser.open(location(browser.open("/pay?id=1", STRONG))));
        assertThat(FakeIssuer.queryOf(toIssuer))
                .containsEntry("acr_values", "mfa phr")
                .doesNotContainKey("prompt");
        assertThat(location(browser.open(issuer.authorize(toIssuer)))).isEqualTo(SITE + "/pay?id=1");

        assertThat(status(browser.open("/pay", STRONG))).isEqualTo(200);
        assertThat(earlier.status()).isEqualTo(401);
    }

    @Test
    void aFirstLoginAlreadyAsksForWhatTheActionDemands() {
        Browser browser = browser();

        browser.open(browser.begin(location(browser.open("/pay", STRONG.withMaxAge(Duration.ofMinutes(1))))));

        assertThat(status(browser.open("/pay", STRONG))).isEqualTo(200);
    }

    @Test
    void aScriptGetsTheChallengeAndKeepsItsSession() {
        Browser browser = browser().logIn();

        Passage denied = browser.send(browser.request("GET", "/pay", "Sec-Fetch-Mode", "cors"), STRONG);

        assertThat(status(denied)).isEqualTo(401);
        assertThat(Browser.headers(denied, "WWW-Authenticate"))
                .anyMatch(challenge -> challenge.contains("acr_values=\"mfa phr\""));
        assertThat(browser.status()).isEqualTo(200);
    }

    @Test
    void aRefreshIsNoRecentLogin() {
        Browser browser = browser().logIn();
        assertThat(status(browser.open("/pay", RECENT))).isEqualTo(200);
        issuer.signer = token -> token.claim("auth_time", clock.instant()).sign();
        clock.advance(FakeIssuer.LIFETIME);

        String toIssuer = location(browser.open(location(browser.open("/pay", RECENT))));

        assertThat(FakeIssuer.queryOf(toIssuer)).containsEntry("max_age", "120").containsEntry("prompt", "login");
        browser.open(issuer.authorize(toIssuer));
        assertThat(status(browser.open("/pay", RECENT))).isEqualTo(200);
    }

    @Test
    void aLoginWithoutAuthTimeIsNotRecent() {
        issuer.signer = token -> token.withoutClaim("auth_time").sign();

        assertThat(status(browser().logIn().open("/pay", RECENT))).isEqualTo(303);
    }

    @ParameterizedTest
    @CsvSource({"mfa,mfa,200", "mfa,,200", "mfa,pwd,303", "pwd,mfa,303"})
    void aRefreshCanTakeALevelAwayButNeverGiveOne(String atLogin, String atRefresh, int expected) {
        Browser browser = browser();
        browser.open(browser.begin("/auth/login?acr_values=" + atLogin));
        issuer.signer = token -> token.claim("acr", atRefresh).sign();
        clock.advance(FakeIssuer.LIFETIME);

        assertThat(status(browser.open("/pay", STRONG))).isEqualTo(expected);
    }

    @Test
    void aStepUpThatFailsEndsAtAPageAndLeavesTheSession() {
        Browser browser = browser().logIn();
        issuer.signer = token -> token.claim("acr", "pwd").sign();

        assertThat(status(browser.open(browser.begin(location(browser.open("/pay", STRONG))))))
                .isEqualTo(403);
        assertThat(browser.status()).isEqualTo(200);
    }

    @Test
    void aLoginThatIsDatedInTheFutureIsRecentNoLongerThanOthers() {
        issuer.signer = token ->
                token.claim("auth_time", clock.instant().plusSeconds(3600)).sign();

        assertThat(browser().logIn().caller().authTime()).contains(clock.instant());
    }
}
