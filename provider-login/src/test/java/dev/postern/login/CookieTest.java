package dev.postern.login;

import static dev.postern.login.Browser.headers;
import static dev.postern.login.Browser.status;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.ProviderConfig;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CookieTest extends LoginFixture {
    @Test
    void theBrowserGetsOneOpaqueHostCookieAndTheStoreNoReadableToken() {
        Browser browser = browser();

        assertThat(headers(browser.tryToLogIn(), "Set-Cookie"))
                .anyMatch(
                        line -> line.matches(Browser.COOKIE + "=[0-9a-f]{64}; Path=/; Secure; HttpOnly; SameSite=Lax"));

        String everything =
                Stream.of("postern.logins", "postern.logins.tokens", "postern.logins.index", "postern.logins.used")
                                .flatMap(collection -> stored(collection).stream())
                                .map(stored -> stored.key()
                                        + new String(stored.value().data().toArray(), UTF_8))
                                .collect(Collectors.joining())
                        + events.stream().map(AuditEvent::fields).toList();
        assertThat(everything).contains("refresh_token").doesNotContain(browser.cookies.get(Browser.COOKIE));
        assertThat(issuer.issued)
                .hasSize(4)
                .noneMatch(token -> everything.contains(token)
                        || everything.contains(Bytes.of(token).toHex()));
    }

    @Test
    void onlyHttpOnLoopbackGetsAPlainCookie() {
        Browser local = browser(start(builder()
                        .set("http", Map.of("public_url", "http://localhost:8080"))
                        .provider(login())))
                .logIn();
        assertThat(local.cookies).containsOnlyKeys("postern-login");
        assertThat(local.status()).isEqualTo(200);

        Browser secure = local.copyAt(node());
        assertThat(secure.status()).isEqualTo(401);
    }

    @Test
    void aLoginNeverKeepsTheCookieThatTheBrowserHad() {
        Browser browser = browser().logIn();
        Browser earlier = browser.copy();

        assertThat(browser.logIn().cookies).isNotEqualTo(earlier.cookies);
        assertThat(earlier.status()).isEqualTo(401);
    }

    @Test
    void aRequestThatWasUnderWayDuringANewLoginDoesNotDeleteTheNewCookie() {
        Browser browser = browser().logIn();
        Browser underWay = browser.copy();
        browser.logIn();

        assertThat(headers(underWay.fetch(), "Set-Cookie")).isEmpty();
        clock.advance(Duration.ofMinutes(1));
        assertThat(headers(underWay.fetch(), "Set-Cookie")).hasSize(1);
    }

    @Test
    void changesAndWebSocketHandshakesMustBeSameOrigin() {
        Browser browser = browser().logIn();

        assertThat(status(browser.send("POST", "/a", "Sec-Fetch-Site", "same-origin")))
                .isEqualTo(200);
        assertThat(status(browser.send("GET", "/a", "Upgrade", "websocket", "Origin", SITE)))
                .isEqualTo(200);
        assertThat(status(browser.send("GET", "/a", "Sec-Fetch-Site", "cross-site")))
                .isEqualTo(200);
        assertThat(status(browser.send("POST", "/a", "Sec-Fetch-Site", "same-site")))
                .isEqualTo(403);
        assertThat(status(browser.send("DELETE", "/a"))).isEqualTo(403);
        assertThat(status(browser.send("GET", "/a", "Upgrade", "websocket", "Origin", "https://evil.example")))
                .isEqualTo(403);
    }

    @Test
    void anotherApplicationsMalformedCookieDoesNoHarm() {
        Browser browser = browser();
        browser.cookies.put("prefs", "{\"a\": \"b, \u00e9\\");
        browser.cookies.put("", "\"");

        assertThat(browser.logIn().status()).isEqualTo(200);
    }

    @Test
    void theCookieNeverMakesUpForAWrongTokenOrPassword() {
        Browser browser = browser().logIn();
        HttpCall call = HttpCall.of(
                "GET",
                URI.create(SITE),
                Map.of("Cookie", List.of(Browser.COOKIE + "=" + browser.cookies.get(Browser.COOKIE))));
        AuthRequest.Builder withCertificate = AuthRequest.to("read")
                .http(call)
                .credential(new Credential.Mtls(List.of(Bytes.of("x")), Optional.empty()));
        AuthRegistry node = node();

        assertThat(status(browser.send("GET", "/a", "Authorization", "Bearer wrong", "Sec-Fetch-Mode", "navigate")))
                .isEqualTo(401);
        assertThat(node.check(withCertificate.build())).isInstanceOf(Decision.Allowed.class);
        assertThat(node.check(withCertificate.bearer("wrong").build())).isInstanceOf(Decision.Denied.class);
    }

    @Test
    void aCookieOfNoSessionIsRefusedAndDeletedAndNeverTakenForNone() {
        Browser browser = browser(login(), ProviderConfig.of("guests", new AuthProvider() {
            @Override
            public Set<CredentialKind> accepts() {
                return Set.of(CredentialKind.NONE);
            }

            @Override
            public Authentication authenticate(AuthRequest request) {
                return Authentication.verified(AuthContext.anonymous().build());
            }
        }));
        browser.cookies.put(Browser.COOKIE, "0".repeat(64));

        assertThat(browser.copy().status()).isEqualTo(401);
        assertThat(Browser.location(browser.open("/a"))).contains("/auth/login");
        assertThat(browser.cookies).isEmpty();
    }

    @Test
    void aSessionEndsWhenItIsIdleOrOld() {
        AuthRegistry node = node(login().with("idle", "2m").with("lifetime", "10m"));
        Browser busy = browser(node).logIn();
        Browser idle = browser(node).logIn();
        assertThat(idle.status()).isEqualTo(200);

        for (int minute = 1; minute < 10; minute++) {
            clock.advance(Duration.ofMinutes(1));
            assertThat(busy.status()).isEqualTo(200);
            if (minute == 2) {
                assertThat(idle.status()).isEqualTo(401);
            }
        }
        clock.advance(Duration.ofMinutes(1));
        assertThat(Browser.location(busy.open("/a"))).contains("/auth/login");
    }

    @ParameterizedTest
    @ValueSource(strings = {"idle", "lifetime"})
    void aShortenedLimitAppliesToExistingSessions(String limit) {
        Browser browser = browser().logIn();
        clock.advance(Duration.ofMinutes(1));

        assertThat(browser.copyAt(node(login().with(limit, "1m"))).status()).isEqualTo(401);
        assertThat(browser.status()).isEqualTo(200);
    }

    @Test
    void aWarmCookieIsCheckedOnTheCallingThread() {
        AtomicInteger handedOff = new AtomicInteger();
        AuthRegistry node = start(AuthRegistry.builder()
                .variables(VARIABLES)
                .clock(clock)
                .set("http", Map.of("public_url", SITE))
                .set("master_key", Map.of("file", "env:MASTER_KEY"))
                .provider(login())
                .executor(task -> {
                    handedOff.incrementAndGet();
                    new Thread(task).start();
                }));
        Browser browser = browser(node).logIn();
        Supplier<Integer> check = () -> status(HttpMapping.of(node)
                .checkAsync(browser.request("GET", "/a"), Optional.of(Access.to("read")))
                .toCompletableFuture()
                .join());
        browser.fetch();

        assertThat(check.get()).isEqualTo(200);
        assertThat(handedOff).hasValue(0);
        clock.advance(FakeIssuer.LIFETIME);
        assertThat(check.get()).isEqualTo(200);
        assertThat(handedOff).hasValue(1);
        assertThat(issuer.calls("refresh_token")).isEqualTo(1);
    }

    @Test
    void recordsThatAreDamagedMovedOrFromALaterReleaseAdmitNobodyAndCanBeRevoked() {
        AuthRegistry first = node();
        Browser one = browser(first).logIn();
        Browser two = browser(first).logIn();
        String oneId = Secret.of(one.cookies.get(Browser.COOKIE)).sha256().toHex();
        String twoId = Secret.of(two.cookies.get(Browser.COOKIE)).sha256().toHex();
        store.commit(List.of(
                Write.put(
                        "postern.logins.tokens",
                        oneId,
                        store.get("postern.logins.tokens", twoId).orElseThrow().value()),
                Write.put(
                        "postern.logins",
                        twoId,
                        StoredValue.of(
                                2,
                                store.get("postern.logins", twoId)
                                        .orElseThrow()
                                        .value()
                                        .data()))));

        assertThat(one.status()).isEqualTo(503);
        assertThat(two.status()).isEqualTo(503);
        assertThat(first.provider(Logins.class).list("alice"))
                .extracting(LoginSession::id)
                .containsExactly(oneId);
        assertThat(status(one.logOut())).isEqualTo(303);
        assertThat(first.provider(Logins.class).revokeAll(Actor.named("ops"), "alice"))
                .isEqualTo(1);
        assertThat(stored("postern.logins")).isEmpty();
    }

    @Test
    void aDenialThatNoLoginWouldMendIsNoRedirect() {
        Browser browser = browser().logIn();
        AuthRegistry node = start(builder()
                .set("mode", "all")
                .provider(ProviderConfig.of("gate", new AuthProvider() {
                    @Override
                    public Set<CredentialKind> accepts() {
                        return Set.of(CredentialKind.NONE);
                    }

                    @Override
                    public Authentication authenticate(AuthRequest request) {
                        return Authentication.failed(Reason.DISABLED, "The gate is shut");
                    }
                }))
                .provider(login()));

        assertThat(status(browser(node).open("/a"))).isEqualTo(401);
        assertThat(status(browser.copyAt(node).open("/a"))).isEqualTo(401);
    }

    @Test
    void aSessionCarriesOnAtAThrottledAddress() {
        Browser browser = browser(start(builder()
                        .set("throttle", Map.of("failures", "1/h"))
                        .provider(login())
                        .provider(ProviderConfig.ofType("jwt")
                                .with("issuer", issuer.url())
                                .with("audience", "api"))))
                .logIn();
        String wrong =
                issuer.keys.token("alice", "other").claim("iss", issuer.url()).sign();
        Function<HttpArrival, Integer> send =
                arrival -> status(browser.send(arrival.peer("192.0.2.1"), Access.to("read")));

        assertThat(Stream.generate(() -> send.apply(browser.request("GET", "/a", "Authorization", "Bearer " + wrong)))
                        .limit(3))
                .endsWith(429);
        assertThat(send.apply(browser.request("GET", "/a"))).isEqualTo(200);
    }

    @Test
    void aSessionIsReadOnceUntilItsUseMustBeRecordedOrItEnds() {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();
        AuthContext caller = browser.caller();
        long cursor = store.cursor();

        clock.advance(Duration.ofSeconds(59));
        assertThat(browser.status()).isEqualTo(200);
        assertThat(node.lapseOf(caller)).isEmpty();
        assertThat(statistics(node)).containsEntry("cache_misses", 1L).containsEntry("cache_size", 1L);
        assertThat(store.cursor()).isEqualTo(cursor);

        clock.advance(Duration.ofSeconds(1));
        assertThat(browser.status()).isEqualTo(200);
        assertThat(node.provider(Logins.class).list("alice").get(0).lastUsedAt())
                .isEqualTo(clock.instant());

        clock.advance(Duration.ofHours(8));
        assertThat(browser.status()).isEqualTo(401);
        assertThat(statistics(node)).containsEntry("cache_size", 0L);
    }

    @Test
    void withoutACacheEveryRequestReadsTheSession() {
        AuthRegistry node = node(login().with("cache_size", 0));
        Browser browser = browser(node).logIn();

        assertThat(List.of(browser.status(), browser.status())).containsOnly(200);
        assertThat(statistics(node)).containsEntry("cache_misses", 2L);
    }
}
