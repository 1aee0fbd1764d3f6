package dev.postern.login;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.session.Sessions;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What else ends a login session, and what ends with it. */
class WithdrawalTest extends LoginFixture {
    private static final Actor OPERATOR = Actor.named("ops");

    private AuthRegistry withSessions(ProviderConfig login) {
        return node(login, ProviderConfig.ofType("session"));
    }

    private static BooleanSupplier exchange(AuthRegistry node, Browser browser) {
        Secret token = node.provider(Sessions.class)
                .exchange(new Actor(browser.caller(), Optional.empty()))
                .secret();
        return () -> node.check(AuthRequest.to("read").bearer(token.reveal()).build()) instanceof Decision.Allowed;
    }

    @Test
    void anExchangedSessionOutlastsARefreshAndEndsWithTheLogin() {
        AuthRegistry node = withSessions(login().with("attribute_claims", "*"));
        Browser browser = browser(node).logIn();
        BooleanSupplier works = exchange(node, browser);

        clock.advance(FakeIssuer.LIFETIME);
        assertThat(works.getAsBoolean()).isTrue();
        assertThat(issuer.calls("refresh_token")).isEqualTo(1);

        browser.logOut();
        assertThat(works.getAsBoolean()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"roles", "attribute", "scope", "acr", "refusal", "idle"})
    void anExchangedSessionOrALongConnectionEndsEvenIfTheCookieIsNeverUsedAgain(String change) {
        AuthRegistry node = withSessions(
                login().with("attribute_claims", "team").with("idle", change.equals("idle") ? "4m" : "1h"));
        Browser browser = browser(node).logIn();
        AuthContext connected = browser.caller();
        BooleanSupplier works = exchange(node, browser);
        clock.advance(Duration.ofMinutes(3));
        assertThat(works.getAsBoolean()).isTrue();

        switch (change) {
            case "roles" -> issuer.roles = List.of();
            case "attribute" ->
                issuer.signer = token -> token.claim("team", "b").sign();
            case "acr" -> issuer.signer = token -> token.claim("acr", "none").sign();
            case "scope" -> issuer.editResponse = response -> response.put("scope", "other");
            case "refusal" -> issuer.failWith(400, "invalid_grant");
            default -> {}
        }
        clock.advance(Duration.ofMinutes(2));

        assertThat(works.getAsBoolean()).isFalse();
        assertThat(node.lapseOf(connected)).map(AuthError::reason).contains(Reason.REVOKED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"client", "issuer", "provider"})
    void removingItFromTheConfigurationEndsItsSessionsForGood(String removed, @TempDir Path folder) throws IOException {
        FakeIssuer other = new FakeIssuer(clock);
        resources.add(other);
        String entry = "{type: login, issuer: '" + issuer.url() + "', client_id: web, client_secret: 'env:SECRET'},";
        String original = "auth: {providers: [" + entry + " {type: session}]}";
        Path file = Files.writeString(folder.resolve("auth.yaml"), original);
        AuthRegistry node = start(builder().file(file));
        Browser browser = browser(node).logIn();
        BooleanSupplier works = exchange(node, browser);

        Files.writeString(
                file,
                switch (removed) {
                    case "client" -> original.replace("web", "other");
                    case "issuer" -> original.replace(issuer.url(), other.url());
                    default -> original.replace(entry, "");
                });
        node.reload();
        assertThat(browser.copy().status()).isEqualTo(401);
        assertThat(works.getAsBoolean()).isFalse();

        Files.writeString(file, original);
        node.reload();
        assertThat(browser.status()).isEqualTo(401);
        assertThat(works.getAsBoolean()).isFalse();
        assertThat(events).extracting(AuditEvent::type).contains("login.withdrawn");
    }

    @Test
    void anotherServiceOnTheStoreNeitherTakesNorDeletesOurSessions() {
        Browser browser = browser().logIn();

        AuthRegistry other = start(builder()
                .set("http", Map.of("public_url", "https://other.example"))
                .provider(login().with("client_id", "other")));
        assertThat(Browser.location(browser.copyAt(other).logOut())).doesNotContain("id_token_hint");

        assertThat(browser.copyAt(other).status()).isEqualTo(401);
        assertThat(other.provider(Logins.class).revokeAll(OPERATOR, "alice")).isZero();
        assertThat(other.provider(Logins.class).revokeEveryone(OPERATOR)).isZero();
        assertThat(browser.status()).isEqualTo(200);
    }

    @Test
    void changedSettingsForClaimsApplyToExistingSessions() {
        issuer.signer = token -> token.claim("aud", List.of("web", "project")).sign();
        ProviderConfig login = login().with("trusted_audiences", "project");
        Browser browser = browser(login).logIn();

        assertThat(browser.copyAt(node(login.with("roles_claim", "groups")))
                        .caller()
                        .roles())
                .isEmpty();
        for (ProviderConfig stricter : List.of(
                login.with("required_claims", Map.of("staff", "yes")),
                login.with("principal_prefix", "idp:"),
                login.with("algorithms", "RS256"),
                login())) {
            assertThat(browser.copyAt(node(stricter)).status()).isEqualTo(401);
        }
    }

    @Test
    void anOperatorListsAndEndsAPrincipalsSessions() {
        AuthRegistry node = node(login().with("principal_prefix", "idp:"));
        Logins logins = node(login().with("principal_prefix", "idp:")).provider(Logins.class);
        Browser first = browser(node).logIn();
        clock.advance(Duration.ofSeconds(1));
        Browser second = browser(node).logIn();
        issuer.subject = "bob";
        Browser bob = browser(node).logIn();

        List<LoginSession> listed = logins.list("idp:alice");
        assertThat(listed).hasSize(2).isSortedAccordingTo(Comparator.comparing(LoginSession::createdAt));
        assertThat(logins.revoke(OPERATOR, listed.get(0).id())).isTrue();
        assertThat(logins.revoke(OPERATOR, listed.get(0).id())).isFalse();
        assertThat(logins.revoke(OPERATOR, "")).isFalse();
        assertThat(List.of(first.status(), second.status())).containsExactly(401, 200);

        assertThat(logins.revokeAll(OPERATOR, "idp:alice")).isEqualTo(1);
        assertThat(List.of(second.status(), bob.status())).containsExactly(401, 200);
        assertThat(events.stream().filter(event -> event.type().equals("login.revoked")))
                .hasSize(2)
                .allMatch(event -> event.actor().orElseThrow().principal().equals("ops"));
        assertThat(logins.revokeEveryone(OPERATOR)).isEqualTo(1);
        assertThat(bob.status()).isEqualTo(401);
    }

    @Test
    void aPrincipalsOldestSessionMakesRoomForANewOne() {
        AuthRegistry node = node(login().with("per_principal", 2));
        List<Browser> browsers = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            clock.advance(Duration.ofSeconds(1));
            browsers.add(browser(node).logIn());
        }

        assertThat(browsers.stream().map(Browser::status)).containsExactly(401, 200, 200);
    }

    @Test
    void sessionsDoNotReturnWithAProviderThatWasAbsentAtAStartUp() {
        AuthRegistry first = withSessions(login());
        Browser browser = browser(first).logIn();
        first.close();
        start(builder()
                .set("http", Map.of("public_url", "https://other.example"))
                .provider(ProviderConfig.ofType("session")));
        start(builder().secondary().provider(ProviderConfig.ofType("session")));
        assertThat(browser.copyAt(node()).status()).isEqualTo(200);

        node(ProviderConfig.ofType("session"));

        Browser later = browser.copyAt(node());
        assertThat(later.status()).isEqualTo(401);
        assertThat(later.logIn().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWithdrawnSigningKeyAdmitsNobody(boolean idIsReused) {
        AuthRegistry node = withSessions(login());
        Browser browser = browser(node).logIn();
        Browser other = browser(node).logIn();
        BooleanSupplier works = exchange(node, other);
        assertThat(browser.status()).isEqualTo(200);
        assertThat(works.getAsBoolean()).isTrue();

        String old = issuer.keys.keyId();
        if (idIsReused) {
            issuer.keys.rotate(old, "ES256");
        } else {
            issuer.keys.rotate();
            issuer.keys.withdraw(old);
        }
        // This login makes the node read the keys again.
        assertThat(browser(node).logIn().status()).isEqualTo(200);

        assertThat(works.getAsBoolean()).isFalse();
        assertThat(browser.status()).isEqualTo(401);
        assertThat(browser.cookies).isNotEmpty();
        assertThat(Browser.location(browser.open("/a"))).contains("/auth/login");
    }

    @Test
    void aSessionOutlastsTheRoutineRotationOfAKey() {
        AuthRegistry node = withSessions(login());
        Browser browser = browser(node).logIn();
        BooleanSupplier works = exchange(node, browser);
        String old = issuer.keys.keyId();
        issuer.keys.rotate();
        clock.advance(FakeIssuer.LIFETIME);
        issuer.keys.withdraw(old);

        assertThat(browser.status()).isEqualTo(200);
        assertThat(works.getAsBoolean()).isTrue();
    }

    @Test
    void anExchangedSessionDoesNotKeepTheLoginFromBeingIdle() {
        AuthRegistry node = withSessions(login().with("idle", "6m"));
        BooleanSupplier works = exchange(node, browser(node).logIn());
        clock.advance(FakeIssuer.LIFETIME);
        assertThat(works.getAsBoolean()).isTrue();

        clock.advance(Duration.ofMinutes(1));
        assertThat(works.getAsBoolean()).isFalse();
    }

    @Test
    void aLongConnectionEndsAtTheInstantAtWhichTheLoginIsIdle() {
        AuthRegistry node = node(login().with("idle", "1m"));
        AuthContext connected = browser(node).logIn().caller();
        clock.advance(Duration.ofMinutes(1));

        assertThat(node.lapseOf(connected)).isPresent();
    }

    @Test
    void revokingEveryoneGoesBeyondTheStoresFirstPage() {
        AuthRegistry node = node();
        Browser browser = browser(node).logIn();
        StoredValue session = stored("postern.logins").get(0).value();
        for (int i = 0; i < Store.MAX_PAGE; i++) {
            store.commit(List.of(Write.put("postern.logins", "%064x".formatted(i), session)));
        }
        // These stay, so a page that does not begin after the last one finds them again.
        Logins others = start(builder()
                        .set("http", Map.of("public_url", "https://other.example"))
                        .provider(login().with("client_id", "other")))
                .provider(Logins.class);
        assertThat(others.revokeEveryone(OPERATOR)).isZero();

        assertThat(node.provider(Logins.class).revokeEveryone(OPERATOR)).isEqualTo(Store.MAX_PAGE + 1);
        assertThat(browser.status()).isEqualTo(401);
    }

    @Test
    void aRevocationThatFindsNothingFailsUnlessTheStoreConfirmsIt() {
        AtomicBoolean down = new AtomicBoolean();
        Logins logins = start(builder()
                        .store(beforeCommits(writes -> {
                            if (down.get()) {
                                throw new StoreException("it is failing over");
                            }
                        }))
                        .provider(login()))
                .provider(Logins.class);
        down.set(true);

        assertThatThrownBy(() -> logins.revoke(OPERATOR, "0".repeat(64))).isInstanceOf(StoreException.class);
        assertThatThrownBy(() -> logins.revokeAll(OPERATOR, "alice")).isInstanceOf(StoreException.class);
        assertThatThrownBy(() -> logins.revokeEveryone(OPERATOR)).isInstanceOf(StoreException.class);
        assertThat(logins.revoke(OPERATOR, "not an id")).isFalse();
    }

    @Test
    void aRemovedTenantsSessionsDoNotReturnWithItAndTheOthersStay() {
        String template = issuer.url() + "/{tenantid}";
        issuer.metadata.put("issuer", template);
        ProviderConfig both = login().with("issuer", template)
                .with("discovery_url", issuer.url() + "/.well-known/openid-configuration")
                .with("tenants", List.of("a", "b"));
        AuthRegistry first = node(both);
        List<Browser> browsers = new ArrayList<>();
        for (String tenant : List.of("a", "b")) {
            issuer.signer = token -> token.claim("iss", issuer.url() + "/" + tenant)
                    .claim("tid", tenant)
                    .sign();
            Browser browser = browser(first);
            browser.open(browser.begin("/auth/login") + "%2F" + tenant);
            assertThat(browser.status()).isEqualTo(200);
            browsers.add(browser);
        }

        node(both.with("tenants", List.of("a")));

        AuthRegistry restored = node(both);
        assertThat(browsers.stream().map(browser -> browser.copyAt(restored).status()))
                .containsExactly(200, 401);
    }
}
