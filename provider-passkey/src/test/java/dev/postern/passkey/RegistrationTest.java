package dev.postern.passkey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.postern.ConfigException;
import dev.postern.Credential;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import java.time.Duration;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** WebAuthn, section 7.1, and the settings. */
class RegistrationTest extends PasskeyFixture {
    private final Actor alice = new Actor(accounts.contextOf("alice"), Optional.empty());

    @Test
    void anAccountsKeysShareAHandleThatHidesItsNameAndAreNotMadeTwice() {
        Authenticator first = firstKeyOf("alice");
        JsonNode options =
                Authenticator.parse(passkeys.registrationOptions(alice)).get("publicKey");

        assertThat(options.at("/user/id").asText())
                .isEqualTo(first.userHandle)
                .hasSize(43)
                .isNotEqualTo(firstKeyOf("bob").userHandle);
        assertThat(options.get("excludeCredentials").findValuesAsText("id"))
                .containsExactly(Authenticator.base64(first.id));
        assertThat(events).extracting(AuditEvent::type).contains("account.factor_added");
    }

    @Test
    void aFaultyResponseRegistersNothing() {
        List<Consumer<Authenticator>> faults = List.of(
                key -> key.clientData.put("origin", "https://example.org"),
                key -> key.clientData.put("crossOrigin", true),
                key -> key.clientData.put("type", "webauthn.get"),
                key -> key.clientData.put("challenge", "AAAA"),
                key -> key.rpId = "example.com",
                key -> key.flags = Authenticator.VERIFIED,
                key -> key.format = "android-safetynet",
                key -> key.format = "packed",
                key -> key.id = new byte[1024],
                key -> key.id = new byte[0]);

        assertThat(faults).allSatisfy(fault -> {
            Authenticator key = new Authenticator();
            fault.accept(key);
            assertThatThrownBy(() -> register(alice, key, "key")).isInstanceOf(IllegalArgumentException.class);
        });
        Authenticator key = new Authenticator();
        String otherId = key.create(passkeys.registrationOptions(alice)).replace(Authenticator.base64(key.id), "AAAA");
        assertThatThrownBy(() -> passkeys.register(alice, otherId, "key"))
                .hasMessageContaining("not the authenticator's");
        assertThatThrownBy(() -> register(alice, key, "a\nb")).hasMessageContaining("label");
        assertThat(gist(password("alice"))).isEqualTo("Alice");
    }

    @Test
    void aChallengeRegistersOneKeyForOneAccount() {
        String options = passkeys.registrationOptions(alice);
        Actor bob = actor(password("bob"));
        assertThatThrownBy(() -> passkeys.register(bob, new Authenticator().create(options), "key"))
                .hasMessageContaining("not issued for this");

        String response = new Authenticator().create(options);
        passkeys.remove(
                alice, "alice", passkeys.register(alice, response, "key").id());

        assertThatThrownBy(() -> passkeys.register(alice, response, "key")).hasMessageContaining("used before");
    }

    @Test
    void nobodyTakesOverOrRemovesAnotherAccountsKey() {
        Authenticator alices = firstKeyOf("alice");
        Authenticator sameId = new Authenticator();
        sameId.id = alices.id;
        Actor bob = actor(password("bob"));

        assertThatThrownBy(() -> register(bob, sameId, "key")).hasMessageContaining("registered already");
        assertThatThrownBy(() -> passkeys.remove(
                        bob, "bob", passkeys.list("alice").get(0).id()))
                .isInstanceOf(NoSuchElementException.class);
        assertThat(gist(alone(alices))).isEqualTo("Alice");
    }

    @Test
    void theLimitHoldsForOptionsThatWereGivenEarlier() {
        Passkeys limited = registry(ACCOUNTS, PASSKEYS.with("per_account", 1)).provider(Passkeys.class);
        String response = new Authenticator().create(limited.registrationOptions(alice));
        firstKeyOf("alice");

        assertThatThrownBy(() -> limited.register(alice, response, "key")).hasMessageContaining("at most 1");
    }

    @Test
    void changesNeedAFreshLoginThatHasNotEnded() {
        Credential session = session(alone(firstKeyOf("alice")));
        String id = passkeys.list("alice").get(0).id();
        clock.advance(Duration.ofMinutes(10));
        String response = new Authenticator().create(passkeys.registrationOptions(actor(session)));
        clock.advance(Duration.ofSeconds(1));
        Actor stale = actor(session);

        assertThatThrownBy(() -> passkeys.registrationOptions(stale)).hasMessageContaining("log in again");
        assertThatThrownBy(() -> passkeys.register(stale, response, "key")).hasMessageContaining("log in again");
        assertThatThrownBy(() -> passkeys.remove(stale, "alice", id)).hasMessageContaining("log in again");

        Actor bob = actor(password("bob"));
        String bobs = new Authenticator().create(passkeys.registrationOptions(bob));
        accounts.resetFactors(ADMIN, "bob");
        assertThatThrownBy(() -> passkeys.register(bob, bobs, "key")).hasMessageContaining("revoked");
    }

    @Test
    void aLoginFromBeforeTheFirstKeyCannotAddOrRemoveOne() {
        Actor earlier = actor(session(password("alice")));
        String response = new Authenticator().create(passkeys.registrationOptions(earlier));
        firstKeyOf("alice");

        assertThatThrownBy(() -> passkeys.register(earlier, response, "key")).hasMessageContaining("log in again");
        assertThatThrownBy(() -> passkeys.remove(
                        earlier, "alice", passkeys.list("alice").get(0).id()))
                .hasMessageContaining("log in again");
        assertThatThrownBy(() -> accounts.generateRecoveryCodes(earlier, "alice"))
                .hasMessageContaining("log in again");
        assertThatThrownBy(() -> accounts.resetFactors(earlier, "alice")).hasMessageContaining("log in again");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "http://app.example.com",
                "https://192.0.2.1",
                "https://app.example.com/login",
                "app.example.com",
                "https://*.example.com"
            })
    void anOriginThatNoBrowserWouldAllowStopsTheStart(String origin) {
        assertThatThrownBy(() -> registry(ACCOUNTS, PASSKEYS.with("origins", origin)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("must be like https://app.example.com");
    }

    @Test
    void anOriginIsReadAsABrowserWritesItAndMustLieUnderTheRpId() {
        AuthRegistry untidy = registry(ACCOUNTS, PASSKEYS.with("origins", "HTTPS://App.Example.com:443/"));
        assertThat(gist(untidy, alone(firstKeyOf("alice")))).isEqualTo("Alice");

        for (String rpId : List.of("ample.com", "com", "https://app.example.com")) {
            assertThatThrownBy(() -> registry(ACCOUNTS, PASSKEYS.with("rp_id", rpId)))
                    .hasMessageContaining("needs an rp_id");
        }
    }

    @Test
    void itIsNotReadyUntilItKnowsWhoseAccountsToUse() {
        assertThat(registry(PASSKEYS).status().toString()).contains("needs a password provider");
        assertThat(registry(ACCOUNTS, PASSKEYS.with("accounts_from", "staff"))
                        .status()
                        .toString())
                .contains("names staff, which is not a password provider");
        assertThat(registry(ACCOUNTS, ACCOUNTS.named("staff"), PASSKEYS)
                        .status()
                        .isReady())
                .isFalse();
        assertThat(registry(ACCOUNTS, ACCOUNTS.named("staff"), PASSKEYS.with("accounts_from", "staff"))
                        .status()
                        .isReady())
                .isTrue();
    }

    @Test
    void aSyncedKeyRegistersAndLogsInButNoKeyIsBackedUpWithoutBeingEligible() {
        Authenticator key = new Authenticator();
        key.flags |= Authenticator.BACKED_UP;
        assertThatThrownBy(() -> register(alice, key, "key")).hasMessageContaining("not well formed");

        key.flags |= Authenticator.BACKUP_ELIGIBLE;
        assertThat(register(alice, key, "key").isBackupEligible()).isTrue();
        assertThat(gist(alone(key))).isEqualTo("Alice");
    }

    @Test
    void aResponseHasAtMost32KibAndItsCredentialIdAtMost1023Bytes() {
        Authenticator key = new Authenticator();
        key.id = new byte[1023];
        String response = key.create(passkeys.registrationOptions(alice));
        String longest = response + " ".repeat(32 * 1024 - response.length());

        assertThatThrownBy(() -> passkeys.register(alice, longest + " ", "key")).hasMessageContaining("32 KiB");
        passkeys.register(alice, longest, "key");
        assertThat(gist(alone(key))).isEqualTo("Alice");
    }

    @Test
    void aRefusalSaysWhetherTheOriginTheFormOrTheContentIsWrong() {
        Authenticator elsewhere = new Authenticator();
        elsewhere.clientData.put("origin", "https://www.example.com");
        Authenticator untouched = new Authenticator();
        untouched.flags = Authenticator.VERIFIED;

        assertThatThrownBy(() -> register(alice, elsewhere, "key"))
                .hasMessageContaining("https://www.example.com, which is not among the provider's origins");
        assertThatThrownBy(() -> passkeys.register(alice, "{}", "key")).hasMessageContaining("not well formed");
        assertThatThrownBy(() -> register(alice, untouched, "key")).hasMessageContaining("or flags");
    }

    @Test
    void onlyTransportsWithPlainNamesAreKept() {
        Authenticator key = new Authenticator();
        key.transports = List.of("usb", "smart-card", "<b>", "x".repeat(33));
        register(alice, key, "key");

        assertThat(Authenticator.parse(passkeys.loginOptionsFor("alice"))
                        .at("/publicKey/allowCredentials/0/transports"))
                .extracting(JsonNode::asText)
                .containsExactlyInAnyOrder("usb", "smart-card");
    }

    @Test
    void aKeyOfAnotherRpIdIsNeitherOfferedNorExcluded() {
        firstKeyOf("alice");
        Passkeys parent =
                registry(ACCOUNTS, PASSKEYS.with("rp_id", "example.com")).provider(Passkeys.class);

        assertThatThrownBy(() -> parent.loginOptionsFor("alice")).isInstanceOf(NoSuchElementException.class);
        assertThat(Authenticator.parse(parent.registrationOptions(alice)).at("/publicKey/excludeCredentials"))
                .isEmpty();
    }

    @Test
    void aFullAccountIsToldBeforeItsAuthenticatorMakesAKey() {
        Passkeys limited = registry(ACCOUNTS, PASSKEYS.with("per_account", 1)).provider(Passkeys.class);
        firstKeyOf("alice");

        assertThatThrownBy(() -> limited.registrationOptions(alice)).hasMessageContaining("at most 1");
    }

    @ParameterizedTest
    @CsvSource({"true,preferred", "false,discouraged"})
    void aKeyTakesRoomOnTheAuthenticatorOnlyIfItMayLogInAlone(boolean passwordless, String residentKey) {
        String options = registry(ACCOUNTS, PASSKEYS.with("passwordless", passwordless))
                .provider(Passkeys.class)
                .registrationOptions(alice);

        assertThat(Authenticator.parse(options)
                        .at("/publicKey/authenticatorSelection/residentKey")
                        .asText())
                .isEqualTo(residentKey);
    }
}
