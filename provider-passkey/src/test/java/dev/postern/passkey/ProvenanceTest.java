package dev.postern.passkey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import dev.postern.session.Sessions;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Which sessions end, and which go on, as factors and settings change. */
class ProvenanceTest extends PasskeyFixture {
    private List<String> gists(Credential... credentials) {
        return Stream.of(credentials).map(this::gist).toList();
    }

    @Test
    void removingAKeyEndsOnlyTheSessionsThatItOpened() {
        Authenticator first = firstKeyOf("alice");
        Authenticator other = new Authenticator();
        other.step = 1;
        register(actor(alone(first)), other, "other");
        Credential[] sessions = {session(alone(first)), session(second(first, "alice")), session(alone(other))};
        assertThat(gists(sessions)).containsOnly("Alice");

        passkeys.remove(
                actor(alone(other)), "alice", passkeys.list("alice").get(0).id());

        assertThat(gists(sessions)).containsExactly("revoked", "revoked", "Alice");
        assertThat(gist(alone(first))).isEqualTo("unknown_key");
        assertThat(passkeys.list("alice")).extracting(Passkey::label).containsExactly("other");
    }

    @Test
    void changesToTheAccountEndItsSessionsButKeepItsKeys() {
        Authenticator key = firstKeyOf("alice");
        Credential own = session(alone(key));
        Credential other = session(alone(key));

        accounts.changePassword(actor(own), "alice", PASSWORD, Secret.of("another long passphrase"));
        assertThat(gists(own, other)).containsExactly("Alice", "revoked");
        accounts.revokeRole(ADMIN, "alice", "admin");
        assertThat(gists(own, alone(key))).containsExactly("revoked", "Alice");
    }

    @Test
    void theSettingsOfBothProvidersApplyToLoginsAndToTheirSessions() {
        Authenticator key = firstKeyOf("alice");
        Credential alone = session(alone(key));
        Credential second = session(second(key, "alice"));
        AuthRegistry prefixed = registry(ACCOUNTS.with("principal_prefix", "staff:"), PASSKEYS);
        AuthRegistry secondOnly = registry(ACCOUNTS, PASSKEYS.with("passwordless", false));

        assertThat(passkeys.isPasswordless()).isTrue();
        assertThat(secondOnly.provider(Passkeys.class).isPasswordless()).isFalse();
        assertThat(gist(prefixed, session(prefixed, alone(key)))).isEqualTo("staff:Alice");
        assertThat(Stream.of(
                                prefixed,
                                registry(ACCOUNTS.with("allowed_roles", "reader"), PASSKEYS),
                                registry(ACCOUNTS, PASSKEYS.with("rp_id", "example.com")),
                                registry(ACCOUNTS),
                                registry(PASSKEYS))
                        .map(node -> gist(node, second)))
                .containsOnly("revoked");
        assertThat(Stream.of(alone, alone(key), second, second(key, "alice")).map(login -> gist(secondOnly, login)))
                .containsExactly("revoked", "invalid_credential", "Alice", "Alice");
    }

    @Test
    void aRecoveryCodeReplacesALostKeyAndItsOtherSessionsEndWithItsSet() {
        Authenticator lost = firstKeyOf("alice");
        Credential thiefs = session(alone(lost));
        List<Secret> codes = accounts.generateRecoveryCodes(actor(thiefs), "alice");
        Credential own = session(password("alice", codes.get(0)));
        Credential other = session(password("alice", codes.get(1)));

        Authenticator next = new Authenticator();
        register(actor(own), next, "next");
        passkeys.remove(actor(own), "alice", passkeys.list("alice").get(0).id());
        assertThat(gists(thiefs, own, other)).containsExactly("revoked", "Alice", "Alice");
        accounts.generateRecoveryCodes(actor(own), "alice");

        assertThat(gists(own, other, password("alice", codes.get(2)), alone(next)))
                .containsExactly("Alice", "revoked", "invalid_credential", "Alice");
    }

    @Test
    void aResetWithoutThePasskeyProviderRemovesEveryKeyAndSession() {
        Authenticator key = firstKeyOf("alice");
        Credential session = session(alone(key));

        registry(ACCOUNTS).provider(Accounts.class).resetFactors(ADMIN, "alice");

        assertThat(gists(session, alone(key), password("alice"))).containsExactly("revoked", "unknown_key", "Alice");
    }

    @Test
    void aRoleThatRequiresASecondFactorAdmitsItsHolderOnlyToEnrolOne() {
        Credential earlier = session(password("alice"));
        AuthRegistry strict = registry(ACCOUNTS.with("second_factor", Map.of("roles", "admin")), PASSKEYS);
        Credential own = session(strict, password("alice"));
        Credential other = session(strict, password("alice"));
        AuthContext enrolling = actor(strict, own).context();

        assertThat(gist(strict, earlier)).isEqualTo("revoked");
        assertThat(enrolling.roles()).isEmpty();
        assertThat(Stream.of(own, password("alice"))
                        .map(login -> (Decision.Denied) strict.check(
                                AuthRequest.to("read").credential(login).build()))
                        .map(denied -> denied.error().reason().code()))
                .containsExactly("out_of_scope", "second_factor_required");
        assertThatThrownBy(() -> strict.provider(Sessions.class)
                        .exchange(Actor.of(strict.provider(Accounts.class).contextOf("alice"), request(own))))
                .hasMessageContaining("second factor");

        Authenticator key = new Authenticator();
        Passkeys keys = strict.provider(Passkeys.class);
        keys.register(actor(strict, own), key.create(keys.registrationOptions(actor(strict, own))), "key");
        Secret code = strict.provider(Accounts.class)
                .generateRecoveryCodes(actor(strict, own), "alice")
                .get(0);

        assertThat(gist(strict, other)).isEqualTo("revoked");
        assertThat(actor(strict, own).context().roles()).isEmpty();
        for (Credential login : List.of(alone(key), second(key, "alice"), password("alice", code))) {
            assertThat(actor(strict, session(strict, login)).context().roles()).containsExactly("admin");
        }
    }
}
