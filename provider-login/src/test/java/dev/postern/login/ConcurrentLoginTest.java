package dev.postern.login;

import static dev.postern.login.Browser.location;
import static dev.postern.login.Browser.status;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.AuthRegistry;
import dev.postern.store.Store;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Logins that meet a logout, or each other. */
class ConcurrentLoginTest extends LoginFixture {
    @Test
    void aLogoutJustBeforeTheSessionIsStoredStopsTheLogin() {
        AuthRegistry other = node();
        AtomicBoolean sent = new AtomicBoolean();
        Store overtaken = beforeCommits(writes -> {
            if (writes.stream().anyMatch(write -> write.collection().equals("postern.logins"))
                    && !sent.getAndSet(true)) {
                clock.advance(Duration.ofMillis(1));
                backChannel(other, issuer.logoutToken().sign());
            }
        });

        assertThat(status(browser(start(builder().store(overtaken).provider(login())))
                        .tryToLogIn()))
                .isEqualTo(403);
        assertThat(stored("postern.logins")).isEmpty();
    }

    @Test
    void twoCodesForOneStateOpenOneSession() {
        Browser browser = browser();
        String toIssuer = location(browser.open("/auth/login"));
        Browser twin = browser.copyAt(node());
        issuer.beforeAnswer = () -> {
            issuer.beforeAnswer = () -> {};
            twin.open(issuer.authorize(toIssuer));
        };

        assertThat(status(browser.open(issuer.authorize(toIssuer)))).isEqualTo(400);
        assertThat(stored("postern.logins")).hasSize(1);
    }

    @Test
    void onlyTheOldestLoginsCookiesMakeRoomForANewOne() {
        Browser browser = browser();
        String url = "/auth/login?return_to=/" + "a".repeat(1000);
        String first = browser.begin(url);
        String second = browser.begin(url);
        browser.begin(url);

        assertThat(status(browser.open(first))).isEqualTo(400);
        assertThat(status(browser.open(second))).isEqualTo(303);
    }
}
