package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.Write;
import dev.postern.testkit.TestToken;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefreshTest extends LoginFixture {
    private final CountDownLatch asked = new CountDownLatch(1);
    private final CountDownLatch answer = new CountDownLatch(1);

    /** The issuer handles the next request, but holds its answer back. */
    private void holdNextAnswer() {
        issuer.beforeAnswer = () -> {
            issuer.beforeAnswer = () -> {};
            asked.countDown();
            await(answer);
        };
    }

    private ProviderConfig patient() {
        return login().with("remote", Map.of("timeout", "30s"));
    }

    @Test
    void fiftyRequestsOnTwoNodesCauseOneRefreshAndAllSeeTheNewRoles() throws Exception {
        List<AuthRegistry> nodes = List.of(node(patient()), node(patient()));
        Browser browser = browser(nodes.get(0)).logIn();

        assertOneRefreshPerRace(browser, nodes);
    }

    @Test
    void tokensAreRefreshedShortlyBeforeTheyExpireAndOtherNodesDoNotWait() throws Exception {
        Browser browser = browser(patient()).logIn();
        Browser elsewhere = browser.copyAt(node());
        clock.advance(Duration.ofSeconds(269));
        assertThat(browser.status()).isEqualTo(200);
        assertThat(issuer.calls("refresh_token")).isZero();

        clock.advance(Duration.ofSeconds(1));
        holdNextAnswer();
        Future<Integer> refreshing = inBackground(browser::status);
        await(asked);
        assertThat(elsewhere.status()).isEqualTo(200);
        // The lease follows remote.timeout, so it outlasts the default one.
        clock.advance(Duration.ofSeconds(25));
        assertThat(elsewhere.status()).isEqualTo(200);
        answer.countDown();

        assertThat(refreshing.get()).isEqualTo(200);
        assertThat(issuer.calls("refresh_token")).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"400,invalid_grant", "403,invalid_grant", "400,interaction_required"})
    void aRefusalEndsTheSessionOnEveryNode(int status, String error) {
        Browser browser = browser().logIn();
        Browser elsewhere = browser.copyAt(node());
        issuer.failWith(status, error);
        clock.advance(FakeIssuer.LIFETIME);

        assertThat(browser.status()).isEqualTo(401);

        issuer.failure = null;
        assertThat(elsewhere.status()).isEqualTo(401);
        assertThat(stored("postern.logins.tokens")).isEmpty();
        assertThat(stored("postern.logins.index")).isEmpty();
        assertThat(events("login.revoked")).singleElement().satisfies(event -> {
            assertThat(event.actor().orElseThrow().principal()).isEqualTo("login");
            assertThat(event.details())
                    .containsEntry("principal", "alice")
                    .containsEntry("cause", "The issuer answered " + error);
        });
    }

    @ParameterizedTest
    @CsvSource({
        "500,invalid_grant",
        "503,down",
        "429,slow_down",
        "401,invalid_client",
        "400,Bad Request",
        "200,no_tokens",
        "302,moved"
    })
    void anOutageEndsNothingAndAdmitsOnlyWhileTheTokensLast(int status, String error) {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();
        issuer.failWith(status, error);

        clock.advance(Duration.ofSeconds(280));
        assertThat(browser.status()).isEqualTo(200);
        clock.advance(Duration.ofSeconds(20));
        for (int i = 0; i < 10; i++) {
            assertThat(browser.status()).isEqualTo(503);
        }
        assertThat(issuer.calls("refresh_token")).isEqualTo(2);

        issuer.failure = null;
        clock.advance(Duration.ofSeconds(5));
        assertThat(browser.status()).isEqualTo(200);
        assertThat(statistics(node)).containsEntry("refreshes", 3L).containsEntry("refresh_failures", 2L);
    }

    @Test
    void anotherNodeTakesOverFromOneThatStoppedInTheMiddle() {
        issuer.rotates = false;
        Browser browser = browser(patient()).logIn();
        Browser elsewhere = browser.copyAt(node());
        clock.advance(FakeIssuer.LIFETIME);
        holdNextAnswer();
        Future<?> unused = inBackground(browser::status);
        await(asked);

        clock.advance(Duration.ofSeconds(95));

        assertThat(elsewhere.status()).isEqualTo(200);
        answer.countDown();
    }

    @Test
    void aNodeThatOutlastsItsLeaseStillStoresTheRotatedToken() throws Exception {
        Browser slow = browser(patient()).logIn();
        Browser taker = slow.copyAt(node(patient()));
        clock.advance(FakeIssuer.LIFETIME);
        holdNextAnswer();
        Future<Integer> first = inBackground(slow::status);
        await(asked);
        clock.advance(Duration.ofSeconds(95));

        // The issuer refuses the taker, and that answer arrives after the slow node has stored its own.
        CountDownLatch stored = new CountDownLatch(1);
        issuer.beforeAnswer = () -> {
            answer.countDown();
            await(stored);
        };
        Future<Integer> second = inBackground(taker::status);
        assertThat(first.get()).isEqualTo(200);
        stored.countDown();

        assertThat(second.get()).isEqualTo(200);
        assertThat(events("login.revoked")).isEmpty();
        assertThat(issuer.calls("refresh_token")).isEqualTo(2);
    }

    @Test
    void aRequestThatTimesOutDoesNotLoseTheRotatedToken() {
        Browser browser = browser(patient().with("timeout", "200ms")).logIn();
        Browser elsewhere = browser.copyAt(node(patient()));
        clock.advance(FakeIssuer.LIFETIME);
        holdNextAnswer();

        while (asked.getCount() > 0) {
            assertThat(browser.status()).isEqualTo(503);
        }
        answer.countDown();

        assertThat(elsewhere.status()).isEqualTo(200);
        assertThat(issuer.calls("refresh_token")).isEqualTo(1);
    }

    @Test
    void anOutageOfTheStoreDoesNotLoseTheRotatedToken() {
        AtomicInteger failures = new AtomicInteger();
        Store flaky = beforeCommits(writes -> {
            if (failures.getAndDecrement() > 0) {
                throw new StoreException("it is failing over");
            }
        });
        Browser browser =
                browser(start(builder().store(flaky).provider(patient()))).logIn();
        issuer.beforeAnswer = () -> failures.set(2);

        for (int round = 0; round < 2; round++) {
            clock.advance(FakeIssuer.LIFETIME);
            assertThat(browser.status()).isEqualTo(200);
        }
    }

    @ParameterizedTest
    @CsvSource({"true", "false"})
    void anOutageOfTheKeysAdmitsNobodyAndDoesNotLoseTheRefreshToken(boolean rotates) {
        Browser browser = browser().logIn();
        issuer.rotates = rotates;
        issuer.keysAreDown = true;
        issuer.keys.rotate();
        clock.advance(FakeIssuer.LIFETIME);
        assertThat(browser.status()).isEqualTo(503);

        issuer.keysAreDown = false;
        clock.advance(Duration.ofSeconds(5));

        assertThat(browser.copyAt(node()).status()).isEqualTo(200);
    }

    @Test
    void aRefreshDoesNotBringBackASessionThatEndedMeanwhile() throws Exception {
        Browser browser = browser(patient()).logIn();
        Browser elsewhere = browser.copyAt(node());
        clock.advance(FakeIssuer.LIFETIME);
        holdNextAnswer();
        Future<Integer> refreshing = inBackground(browser::status);
        await(asked);

        elsewhere.logOut();
        answer.countDown();

        assertThat(refreshing.get()).isEqualTo(401);
        assertThat(stored("postern.logins.tokens")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"sub,mallory", "aud,other", "iss,https://other.example", "nonce,other", "staff,no", "email,renamed"})
    void aRefreshedIdTokenThatIsNotTheLoginsEndsTheSession(String claim, String value) {
        UnaryOperator<TestToken> usual = token -> token.claim("staff", "yes").claim("email", "a@example.org");
        issuer.signer = token -> usual.apply(token).sign();
        Browser browser = browser(
                        login().with("principal_claim", "email").with("required_claims", Map.of("staff", "yes")))
                .logIn();
        issuer.signer = token -> usual.apply(token).claim(claim, value).sign();
        clock.advance(FakeIssuer.LIFETIME);

        assertThat(browser.status()).isEqualTo(401);
    }

    @Test
    void whatARefreshLeavesOutStaysAndItsScopesReplaceTheOld() {
        Browser browser = browser(login().with("scopes", "orders").with("max_stale_claims", "2h"))
                .logIn();
        issuer.rotates = false;
        issuer.editResponse = response -> {
            response.remove("id_token");
            response.putAll(Map.of("scope", "openid", "expires_in", "300"));
        };

        for (int round = 0; round < 20; round++) {
            clock.advance(FakeIssuer.LIFETIME);
            assertThat(browser.caller().roles()).containsExactly("clerk");
        }
        assertThat(browser.caller().scopes()).containsExactly("openid");
        assertThat(issuer.calls("refresh_token")).isEqualTo(20);
    }

    @Test
    void aShortIdTokenIsRefreshedEvenIfTheAccessTokenLastsLong() {
        issuer.signer =
                token -> token.claim("exp", clock.instant().plusSeconds(60)).sign();
        Browser browser = browser().logIn();
        issuer.roles = List.of();
        clock.advance(Duration.ofSeconds(60));

        assertThat(browser.caller().roles()).isEmpty();
    }

    @Test
    void withoutARefreshTokenTheSessionEndsWithItsTokens() {
        issuer.editResponse = response -> response.remove("refresh_token");
        Browser browser = browser().logIn();

        clock.advance(FakeIssuer.LIFETIME.minusSeconds(1));
        assertThat(browser.status()).isEqualTo(200);
        clock.advance(Duration.ofSeconds(1));
        assertThat(browser.status()).isEqualTo(401);
    }

    @Test
    void rolesThatNoRefreshConfirmsHoldForAnHourAfterTheirIdToken() {
        issuer.signer = token ->
                token.claim("exp", clock.instant().plus(FakeIssuer.LIFETIME)).sign();
        Browser browser = browser().logIn();
        issuer.editResponse = response -> {
            response.remove("id_token");
            response.put("expires_in", 86_400);
        };

        // The ID token's life, the clock skew and the hour.
        clock.advance(Duration.ofMinutes(5 + 1 + 60).minusSeconds(1));
        assertThat(List.of(browser.status(), browser.status())).containsOnly(200);
        clock.advance(Duration.ofSeconds(1));
        assertThat(browser.status()).isEqualTo(401);
    }

    @Test
    void tokensThatExpiredOnTheirWayAdmitNobody() {
        Browser browser = browser().logIn();
        issuer.editResponse = response -> response.put("expires_in", 10);
        issuer.beforeAnswer = () -> {
            issuer.beforeAnswer = () -> {};
            issuer.roles = List.of();
            clock.advance(Duration.ofSeconds(10));
        };
        clock.advance(FakeIssuer.LIFETIME);

        assertThat(browser.caller().roles()).isEmpty();
    }

    @Test
    void aLateAnswerDoesNotReplaceTheTokensOfTheNodeThatTookOver() throws Exception {
        issuer.rotates = false;
        Browser slow = browser(patient()).logIn();
        Browser taker = slow.copyAt(node());
        clock.advance(FakeIssuer.LIFETIME);
        holdNextAnswer();
        Future<AuthContext> late = inBackground(slow::caller);
        await(asked);
        clock.advance(Duration.ofSeconds(95));
        issuer.roles = List.of();
        assertThat(taker.caller().roles()).isEmpty();

        answer.countDown();

        assertThat(late.get().roles()).isEmpty();
        assertThat(slow.copyAt(node()).caller().roles()).isEmpty();
    }

    @Test
    void newTokensAreStoredEvenIfAnotherWriteComesFirst() {
        AtomicInteger conflicts = new AtomicInteger();
        Store contended = beforeCommits(writes -> {
            if (conflicts.getAndDecrement() > 0) {
                stored("postern.logins.tokens")
                        .forEach(tokens -> store.commit(
                                List.of(Write.put("postern.logins.tokens", tokens.key(), tokens.value()))));
            }
        });
        Browser browser =
                browser(start(builder().store(contended).provider(login()))).logIn();
        issuer.beforeAnswer = () -> conflicts.set(1);

        for (int round = 0; round < 2; round++) {
            clock.advance(FakeIssuer.LIFETIME);
            assertThat(browser.status()).isEqualTo(200);
        }
    }

    @Test
    void withoutTheStoreNoRefreshBeginsAndExpiredTokensAdmitNobody() {
        AtomicBoolean down = new AtomicBoolean();
        Store flaky = beforeCommits(writes -> {
            if (down.get()) {
                throw new StoreException("it is failing over");
            }
        });
        Browser browser =
                browser(start(builder().store(flaky).provider(login()))).logIn();
        down.set(true);

        clock.advance(Duration.ofSeconds(280));
        assertThat(browser.status()).isEqualTo(200);
        clock.advance(Duration.ofSeconds(20));
        assertThat(browser.status()).isEqualTo(503);
        assertThat(issuer.calls("refresh_token")).isZero();
    }

    @Test
    void aRefreshThatBringsNoLifetimeHoldsForFiveMinutes() {
        Browser browser = browser().logIn();
        issuer.editResponse = response -> response.keySet().removeAll(List.of("id_token", "expires_in"));
        clock.advance(FakeIssuer.LIFETIME);
        assertThat(browser.status()).isEqualTo(200);
        issuer.failWith(503, "down");

        clock.advance(Duration.ofSeconds(299));
        assertThat(browser.status()).isEqualTo(200);
        clock.advance(Duration.ofSeconds(1));
        assertThat(browser.status()).isEqualTo(503);
    }

    @ParameterizedTest
    @CsvSource({"true", "false"})
    void aNodeForgetsASessionThatARefreshOrStaleClaimsHaveEnded(boolean refused) {
        AuthRegistry node = node(login().with("max_stale_claims", "1m"));
        Browser browser = browser(node).logIn();
        assertThat(browser.status()).isEqualTo(200);
        issuer.editResponse = response -> response.remove("id_token");
        if (refused) {
            issuer.failWith(400, "invalid_grant");
        }
        clock.advance(Duration.ofHours(2));

        assertThat(browser.status()).isEqualTo(401);
        assertThat(statistics(node)).containsEntry("cache_size", 0L);
    }
}
