package dev.postern.registry;

import static dev.postern.registry.Fixtures.gist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.registry.internal.transport.IpAddresses;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the throttle counts, and whom it lets through. */
class ThrottleTest {
    private static final Credential CERTIFICATE = new Credential.Mtls(List.of(Bytes.of("der")), Optional.empty());

    private final List<CredentialKind> asked = new ArrayList<>();

    /** Verifies the credential {@code good}, or any certificate, and takes any other text for the reason of a failure. */
    private final class Taking implements AuthProvider {
        private final CredentialKind kind;

        Taking(CredentialKind kind) {
            this.kind = kind;
        }

        @Override
        public Set<CredentialKind> accepts() {
            return Set.of(kind);
        }

        @Override
        public boolean passesThrottle() {
            return kind == CredentialKind.JWT;
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            asked.add(kind);
            String text = switch (kind) {
                case JWT ->
                    request.credential(Credential.Jwt.class)
                            .orElseThrow()
                            .token()
                            .reveal();
                case OPAQUE ->
                    request.credential(Credential.Opaque.class)
                            .orElseThrow()
                            .value()
                            .reveal();
                default -> "good";
            };
            String word = text.replaceFirst(".*[.:]", "");
            return word.equals("good")
                    ? Authentication.verified(AuthContext.of("alice").build())
                    : Authentication.failed(new Reason(Outcome.UNAUTHENTICATED, word), "No");
        }
    }

    private record Unverifying(Set<CredentialKind> accepts) implements AuthProvider {
        @Override
        public Authentication authenticate(AuthRequest request) {
            return Authentication.failed(Reason.BAD_SIGNATURE, "No");
        }
    }

    private AuthRegistry.Builder builder(Map<String, Object> throttle, CredentialKind... kinds) {
        AuthRegistry.Builder builder =
                Fixtures.registry().clock(new Fixtures.TestClock()).set("throttle", throttle);
        for (CredentialKind kind : kinds) {
            builder.provider(kind.name(), new Taking(kind));
        }
        return builder;
    }

    private AuthRegistry byAddress() {
        return builder(Map.of("failures", "1/m"), CredentialKind.OPAQUE, CredentialKind.JWT, CredentialKind.MTLS)
                .build();
    }

    private static AuthRequest.Builder from(String address) {
        return AuthRequest.to("read").source(IpAddresses.parse(address).orElseThrow());
    }

    private static AuthRequest.Builder with(String key, String session) {
        AuthRequest.Builder request = from("192.0.2.1");
        if (key != null) {
            request.bearer(key);
        }
        return session == null ? request : request.bearer("a.b." + session);
    }

    @ParameterizedTest
    @CsvSource({
        "expired,,false",
        "revoked,,false",
        "disabled,,false",
        "otp_required,,false",
        ",invalid_credential,false",
        "revoked,invalid_credential,false",
        "revoked,good,false",
        "invalid_credential,,true",
        "bad_signature,,true",
        ",bad_signature,true",
        "invalid_credential,expired,true",
        "bad_signature,expired,true",
        "bad_signature,invalid_credential,true",
        "invalid_credential,good,true"
    })
    void onlyAGuessCountsAndNoOtherCredentialHidesIt(String key, String session, boolean counts) {
        try (AuthRegistry auth = byAddress()) {
            auth.check(with(key, session).build());

            assertThat(gist(auth.check(with("good", null).build()))).isEqualTo(counts ? "too_many_failures" : "alice");
        }
    }

    @Test
    void anEndedTokenDoesNotHideAGuessInAProvidersOwnHeader() {
        AuthProvider ownHeader = new Unverifying(EnumSet.allOf(CredentialKind.class));
        try (AuthRegistry auth = builder(Map.of("failures", "1/m"))
                .provider("header", ownHeader)
                .provider("tokens", new Taking(CredentialKind.JWT))
                .build()) {
            assertThat(gist(auth.check(with(null, "expired").build()))).isEqualTo("expired");
            assertThat(gist(auth.check(with(null, "expired").build()))).isEqualTo("too_many_failures");
        }
    }

    @Test
    void aCertificateDoesNotKeepASessionFromGettingThrough() {
        try (AuthRegistry auth = builder(Map.of("failures", "1/m"), CredentialKind.MTLS, CredentialKind.JWT)
                .build()) {
            auth.check(with(null, "bad_signature").build());

            assertThat(gist(auth.check(
                            with(null, "good").credential(CERTIFICATE).build())))
                    .isEqualTo("alice");
        }
    }

    @Test
    void aCertificateAloneDoesNotGetThroughWhereItIsAskedFor() {
        try (AuthRegistry auth = builder(Map.of("failures", "1/m"), CredentialKind.MTLS, CredentialKind.JWT)
                .composition(Composition.all().requirePresented())
                .build()) {
            AuthRequest request = with(null, null).credential(CERTIFICATE).build();
            assertThat(gist(auth.check(request))).isEqualTo("alice");
            auth.check(with(null, "bad_signature").build());

            assertThat(gist(auth.check(request))).isEqualTo("too_many_failures");
        }
    }

    @ParameterizedTest
    @CsvSource({",alice", "revoked,too_many_failures"})
    void anEndedTokenThatAnotherProviderCannotVerifyIsAGuessOnlyBesideASecondCredential(String key, String next) {
        AuthProvider otherKeys = new Unverifying(Set.of(CredentialKind.JWT));
        try (AuthRegistry auth = builder(Map.of("failures", "1/m"), CredentialKind.OPAQUE, CredentialKind.JWT)
                .provider("other", otherKeys)
                .build()) {
            assertThat(gist(auth.check(with(key, "expired").build()))).isEqualTo("expired");

            assertThat(gist(auth.check(with("good", null).build()))).isEqualTo(next);
        }
    }

    @Test
    void aMarkWhoseUpperCaseIsALetterGivesANameNoSecondAllowance() {
        try (AuthRegistry auth =
                builder(Map.of("per_principal", "1/m"), CredentialKind.OPAQUE).build()) {
            logIn(auth, "192.0.2.1", "\u03b1\u03b9", "invalid_credential");

            assertThat(logIn(auth, "192.0.2.1", "\u1fb3", "good")).isEqualTo("too_many_failures");
        }
    }

    @Test
    void aSessionGetsThroughAndNothingBesideItIsTried() {
        try (AuthRegistry auth = byAddress()) {
            auth.check(with("invalid_credential", null).build());
            asked.clear();

            assertThat(gist(auth.check(with("good", "good").build()))).isEqualTo("alice");
            assertThat(gist(auth.check(with("good", "expired").build()))).isEqualTo("too_many_failures");
            assertThat(gist(auth.check(with(null, null).credential(CERTIFICATE).build())))
                    .isEqualTo("too_many_failures");
            assertThat(asked).doesNotContain(CredentialKind.OPAQUE);
        }
    }

    @ParameterizedTest
    @CsvSource({"MTLS,alice", "OPAQUE,too_many_failures"})
    void aCompositionStillNeedsItsOtherProviders(CredentialKind other, String result) {
        try (AuthRegistry auth = builder(Map.of("failures", "1/m"), CredentialKind.JWT, other)
                .set("mode", "all")
                .build()) {
            auth.check(with(null, "bad_signature").build());

            assertThat(gist(auth.check(
                            with("good", "good").credential(CERTIFICATE).build())))
                    .isEqualTo(result);
            assertThat(gist(auth.check(with(null, "good").build()))).isEqualTo("missing_credential");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aUserNameIsThrottledFromEveryAddressInEverySpelling(boolean shared) {
        try (AuthRegistry auth = builder(
                        Map.of("per_principal", "2/m", "shared", shared), CredentialKind.OPAQUE, CredentialKind.JWT)
                .build()) {
            assertThat(logIn(auth, "192.0.2.1", "Alice", "invalid_credential")).isEqualTo("invalid_credential");
            assertThat(logIn(auth, "192.0.2.2", "\uff41lice ", "invalid_credential"))
                    .isEqualTo("invalid_credential");

            assertThat(logIn(auth, "192.0.2.3", "alice", "good")).isEqualTo("too_many_failures");
            assertThat(logIn(auth, "192.0.2.1", "bob", "good")).isEqualTo("alice");
            assertThat(gist(auth.check(with(null, "good").build()))).isEqualTo("alice");
            assertThat(gist(auth.check(with("alice:good", null).build()))).isEqualTo("alice");
        }
    }

    private static String logIn(AuthRegistry auth, String address, String name, String password) {
        return gist(auth.check(from(address)
                .credential(Credential.Opaque.password(name, Secret.of(password), Optional.empty()))
                .build()));
    }
}
