package dev.postern.passkey;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Resource;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** WebAuthn, section 7.2. */
class LoginTest extends PasskeyFixture {
    @ParameterizedTest
    @ValueSource(strings = {"EC", "RSA", "Ed25519"})
    void aPasskeyLogsInAloneOrAfterThePasswordWhichIsNoLongerEnough(String algorithm) {
        Authenticator key = new Authenticator(algorithm);
        Passkey registered = register(actor(password("alice")), key, "laptop");
        clock.advance(Duration.ofHours(1));

        AuthContext caller = actor(alone(key)).context();

        assertThat(caller.principal()).isEqualTo("Alice");
        assertThat(caller.provider()).isEqualTo("passkey");
        assertThat(caller.roles()).containsExactly("admin");
        assertThat(caller.acr()).contains("phr");
        assertThat(caller.authTime()).contains(clock.instant());
        assertThat(caller.attributes()).containsEntry("passkey_id", registered.id());
        assertThat(passkeys.list("alice").get(0).lastUsedAt()).contains(clock.instant());
        assertThat(gist(second(key, "ALICE"))).isEqualTo("Alice");
        assertThat(gist(password("alice"))).isEqualTo("otp_required");
        assertThat(gist(registry(ACCOUNTS), password("alice"))).isEqualTo("otp_required");
    }

    private static Arguments fault(String name, String reason, Consumer<Authenticator> change) {
        return Arguments.of(name, reason, change);
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                fault("another origin", "wrong_audience", key -> key.clientData.put("origin", "https://example.org")),
                fault(
                        "a subdomain",
                        "wrong_audience",
                        key -> key.clientData.put("origin", "https://a.app.example.com")),
                fault(
                        "another port",
                        "wrong_audience",
                        key -> key.clientData.put("origin", "https://app.example.com:1")),
                fault("a frame", "wrong_audience", key -> key.clientData.put("crossOrigin", true)),
                fault("a top origin", "wrong_audience", key -> key.clientData.put("topOrigin", "https://example.org")),
                fault("another type", "invalid_credential", key -> key.clientData.put("type", "webauthn.create")),
                fault(
                        "its own challenge",
                        "invalid_credential",
                        key -> key.clientData.put("challenge", "A".repeat(86))),
                fault("a short challenge", "invalid_credential", key -> key.clientData.put("challenge", "AAAA")),
                fault("another rp_id", "no_matching_provider", key -> key.rpId = "example.com"),
                fault("no presence", "invalid_credential", key -> key.flags = Authenticator.VERIFIED),
                fault("new eligibility", "invalid_credential", key -> key.flags |= Authenticator.BACKUP_ELIGIBLE),
                fault("an impossible backup", "malformed", key -> key.flags |= Authenticator.BACKED_UP),
                fault("another private key", "invalid_credential", key -> key.keys = new Authenticator().keys),
                fault("another user handle", "invalid_credential", key -> key.userHandle = "AAAA"),
                fault("an unknown id", "unknown_key", key -> key.id = new byte[16]));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void aFaultyAssertionIsRefusedWithOrWithoutThePassword(String name, String reason, Consumer<Authenticator> change) {
        Authenticator key = firstKeyOf("alice");
        change.accept(key);

        assertThat(List.of(gist(alone(key)), gist(second(key, "alice")))).containsOnly(reason);
    }

    @Test
    void ofConcurrentUsesOfOneAssertionOnTwoNodesOneLogsIn() {
        Credential login = alone(firstKeyOf("alice"));
        List<AuthRegistry> nodes = List.of(auth, registry(ACCOUNTS, PASSKEYS));

        assertThat(IntStream.range(0, 8)
                        .parallel()
                        .mapToObj(i -> gist(nodes.get(i % 2), login))
                        .toList())
                .containsOnly("Alice", "replayed")
                .containsOnlyOnce("Alice");
    }

    @Test
    void aChallengeWorksOnceEvenWithANewSignatureAndUntilItExpires() {
        Authenticator key = firstKeyOf("alice");
        String options = passkeys.loginOptions();
        Credential late = alone(key);
        clock.advance(Duration.ofSeconds(299));

        assertThat(gist(passkeys.credential(key.get(options)))).isEqualTo("Alice");
        assertThat(gist(passkeys.credential(key.get(options), "alice", PASSWORD)))
                .isEqualTo("replayed");
        clock.advance(Duration.ofSeconds(1));
        assertThat(gist(late)).isEqualTo("expired");
    }

    @Test
    void aSpentChallengeIsSpentInEverySpelling() {
        Authenticator key = firstKeyOf("alice");
        String options = passkeys.loginOptions();
        assertThat(gist(passkeys.credential(key.get(options)))).isEqualTo("Alice");

        // The last character of 64 bytes in base64url has four bits that decoders ignore.
        char[] challenge =
                Authenticator.parse(options).at("/publicKey/challenge").asText().toCharArray();
        challenge[challenge.length - 1]++;
        key.clientData.put("challenge", new String(challenge));

        assertThat(gist(passkeys.credential(key.get(options)))).isEqualTo("replayed");
    }

    @Test
    void aChallengeCannotBeProlongedNorTakenFromARegistration() {
        Authenticator key = firstKeyOf("alice");
        assertThat(gist(passkeys.credential(key.get(passkeys.registrationOptions(actor(password("bob")))))))
                .isEqualTo("invalid_credential");

        byte[] challenge = Base64.getUrlDecoder()
                .decode(Authenticator.parse(passkeys.loginOptions())
                        .at("/publicKey/challenge")
                        .asText());
        challenge[3]++;
        key.clientData.put("challenge", Authenticator.base64(challenge));
        assertThat(gist(alone(key))).isEqualTo("invalid_credential");
    }

    @Test
    void askingForChallengesAndAnsweringThemWronglyWritesNothing() {
        passkeys.loginOptions();
        long cursor = store.cursor();
        Authenticator stranger = new Authenticator();

        assertThat(Stream.generate(passkeys::loginOptions).limit(50).distinct()).hasSize(50);
        assertThat(gist(alone(stranger))).isEqualTo("unknown_key");
        assertThat(store.changesSince(cursor, 10).orElseThrow().keys()).isEmpty();
        assertThat(store.list("postern.spent", "", "", 10)).isEmpty();
    }

    @Test
    void anotherAccountsKeyIsNoSecondFactorAndCannotClaimItsHandle() {
        Authenticator alices = firstKeyOf("alice");
        Authenticator bobs = firstKeyOf("bob");

        assertThat(gist(second(bobs, "alice"))).isEqualTo("invalid_credential");
        assertThat(events.get(events.size() - 1).resource()).contains(Resource.of("account", "Bob"));
        bobs.userHandle = alices.userHandle;
        assertThat(List.of(gist(alone(bobs)), gist(second(bobs, "alice")))).containsOnly("invalid_credential");
    }

    @Test
    void aKeyAloneMustVerifyItsUserAndNameItsAccount() {
        Authenticator key = firstKeyOf("alice");
        key.flags = Authenticator.PRESENT;
        assertThat(List.of(gist(alone(key)), gist(second(key, "alice"))))
                .containsExactly("invalid_credential", "Alice");

        key.flags |= Authenticator.VERIFIED;
        key.userHandle = null;
        assertThat(List.of(gist(alone(key)), gist(second(key, "alice"))))
                .containsExactly("invalid_credential", "Alice");
    }

    @Test
    void aKeyThatWasRegisteredWithoutAPinNeverLogsInAlone() {
        Authenticator key = new Authenticator();
        key.flags = Authenticator.PRESENT;
        assertThat(register(actor(password("alice")), key, "old key").isUserVerified())
                .isFalse();
        key.flags |= Authenticator.VERIFIED;

        assertThat(List.of(gist(alone(key)), gist(second(key, "alice"))))
                .containsExactly("invalid_credential", "Alice");
        assertThat(((Decision.Denied) auth.check(request(alone(key)))).error().message())
                .contains("without a PIN");
    }

    @Test
    void aCounterThatDoesNotGrowIsRefused() {
        Authenticator key = new Authenticator();
        key.counter = 5;
        register(actor(password("alice")), key, "key");

        assertThat(Stream.of(5, 6, 6, 0, 9, 7).map(count -> {
                    key.counter = count;
                    return gist(alone(key));
                }))
                .containsExactly("replayed", "Alice", "replayed", "replayed", "Alice", "replayed");
    }

    @Test
    void wrongPasswordsBesideAKeyLockThePasswordButNotTheKey() {
        Authenticator key = firstKeyOf("alice");

        assertThat(Stream.generate(() -> gist(
                                passkeys.credential(key.get(passkeys.loginOptions()), "alice", Secret.of("wrong"))))
                        .limit(10))
                .containsOnly("invalid_credential");
        assertThat(List.of(gist(second(key, "alice")), gist(alone(key)))).containsExactly("locked_out", "Alice");
    }

    @Test
    void aKeyStopsWithItsAccountAndDoesNotPassToAnotherOfItsName() {
        Authenticator key = firstKeyOf("alice");
        accounts.suspend(ADMIN, "alice");
        assertThat(List.of(gist(alone(key)), gist(second(key, "alice")))).containsOnly("disabled");
        accounts.activate(ADMIN, "alice");
        Credential session = session(alone(key));

        AuthRegistry shadowed = registry(
                ACCOUNTS.with("accounts", Map.of("username", "alice", "password_hash", "{SHA}" + "A".repeat(27) + "=")),
                PASSKEYS);
        assertThat(List.of(gist(shadowed, alone(key)), gist(shadowed, session)))
                .containsExactly("invalid_credential", "revoked");

        accounts.delete(ADMIN, "alice");
        assertThat(List.of(gist(alone(key)), gist(session))).containsExactly("unknown_key", "revoked");
        assertThat(store.list("postern.factors", "", "", 10)).isEmpty();
        assertThat(store.list("postern.factors.used", "", "", 10)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"passkey_", "passkey_!", "passkey_e30", "passkey_bnVsbA", "passkey_e30~", "passkey_e30~~"})
    void aTokenThatCannotBeReadIsMalformed(String token) {
        assertThat(gist(Credential.Opaque.bearer(Secret.of(token)))).isEqualTo("malformed");
    }

    @Test
    void anAsynchronousCheckLeavesTheCallersThreadOnlyForAPasskey() {
        Deque<Runnable> queued = new ArrayDeque<>();
        // Without the fixture's audit sink, which may block.
        AuthRegistry node = start(
                AuthRegistry.builder()
                        .variables(Map.of())
                        .clock(clock)
                        .store(store)
                        .secondary()
                        .executor(queued::add),
                ACCOUNTS,
                PASSKEYS);
        Authenticator key = firstKeyOf("alice");
        key.step = 1;

        assertThat(node.checkAsync(request(Credential.Opaque.bearer(Secret.of("another token")))))
                .isCompleted();
        // A second attempt would take the counter that the first had stored for a replay.
        CompletableFuture<Decision> login = node.checkAsync(request(alone(key))).toCompletableFuture();
        assertThat(login).isNotDone();
        queued.remove().run();
        assertThat(login).isCompletedWithValueMatching(Decision.Allowed.class::isInstance);
    }

    @Test
    void noOtherProviderIsShownAPasskeyTokenWithItsPassword() {
        List<Credential> shown = new CopyOnWriteArrayList<>();
        AuthProvider other = new AuthProvider() {
            @Override
            public Set<CredentialKind> accepts() {
                return Set.of(CredentialKind.OPAQUE);
            }

            @Override
            public Authentication authenticate(AuthRequest request) {
                shown.addAll(request.credentials());
                return Authentication.abstained("it only looks");
            }
        };
        AuthRegistry node = registry(ProviderConfig.of("other", other), ACCOUNTS, PASSKEYS);

        assertThat(gist(node, second(firstKeyOf("alice"), "alice"))).isEqualTo("Alice");
        assertThat(shown).isEmpty();
        gist(node, Credential.Opaque.bearer(Secret.of("another token")));
        assertThat(shown).hasSize(1);
    }
}
