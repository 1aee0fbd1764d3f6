package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Codes that wait for a slow issuer. The addresses are only labels on the requests. */
class CallbackLimitTest extends LoginFixture {
    private final AuthRegistry node = node(login().with("remote", Map.of("timeout", "30s")));
    private final CountDownLatch answer = new CountDownLatch(1);
    private final List<Future<Integer>> waiting = new ArrayList<>();

    private int logIn(String address) {
        Browser browser = browser(node);
        return Browser.status(browser.send(
                browser.request("GET", browser.begin("/auth/login")).peer(address), Access.to("read")));
    }

    /** Sends a login that the issuer leaves unanswered. */
    private void occupy(String address) {
        CountDownLatch arrived = new CountDownLatch(1);
        issuer.beforeAnswer = () -> {
            arrived.countDown();
            await(answer);
        };
        waiting.add(inBackground(() -> {
            try {
                return logIn(address);
            } finally {
                arrived.countDown();
            }
        }));
        await(arrived);
        issuer.beforeAnswer = () -> {};
        assertThat(waiting).noneMatch(Future::isDone);
    }

    private void occupy(int slots, String address) {
        for (int i = 0; i < slots; i++) {
            occupy(address);
        }
    }

    private void letAllFinish() throws Exception {
        answer.countDown();
        for (Future<Integer> login : waiting) {
            assertThat(login.get()).isEqualTo(303);
        }
    }

    @AfterEach
    void letTheIssuerAnswer() {
        answer.countDown();
    }

    @Test
    void oneAddressHasSixteenSlotsAndGetsThemBack() throws Exception {
        occupy(15, "192.0.2.1");
        assertThat(logIn("192.0.2.1")).isEqualTo(303);
        occupy("192.0.2.1");

        assertThat(logIn("192.0.2.1")).isEqualTo(503);
        assertThat(lastFailure()).contains("the client's address");
        assertThat(issuer.requests).hasSize(17);
        assertThat(logIn("192.0.2.2")).isEqualTo(303);

        letAllFinish();
        assertThat(logIn("192.0.2.1")).isEqualTo(303);
    }

    @Test
    void aLoginThatFoundNoSlotIsFinishedByReloading() throws Exception {
        occupy(16, "192.0.2.1");
        Browser browser = browser(node);
        String callback = browser.begin("/auth/login");
        IntSupplier load = () ->
                Browser.status(browser.send(browser.request("GET", callback).peer("192.0.2.1"), Access.to("read")));

        assertThat(load.getAsInt()).isEqualTo(503);
        letAllFinish();
        assertThat(load.getAsInt()).isEqualTo(303);
    }

    @Test
    void anIpv6NetworkIsOneAddress() {
        occupy(16, "2001:db8::1");

        assertThat(logIn("2001:db8::8000:0:0:2")).isEqualTo(503);
        assertThat(logIn("2001:db8:0:1::1")).isEqualTo(303);
    }

    @Test
    void halfOfTheSlotsAreKeptForAddressesThatHaveNone() throws Exception {
        occupy(16, "192.0.2.1");
        occupy(14, "192.0.2.2");
        occupy(2, "192.0.2.3");
        assertThat(List.of(logIn("192.0.2.3"), logIn("192.0.2.4"))).containsExactly(503, 303);

        for (int i = 0; i < 32; i++) {
            occupy("198.51.100." + i);
        }
        assertThat(logIn("192.0.2.4")).isEqualTo(503);
        assertThat(lastFailure()).contains("64 logins");

        letAllFinish();
        assertThat(logIn("192.0.2.4")).isEqualTo(303);
    }

    @Test
    void loginsThatHaveEndedTakeNoSlots() {
        occupy("192.0.2.1");

        for (int i = 0; i < 33; i++) {
            assertThat(logIn("192.0.2.1")).isEqualTo(303);
        }
    }
}
