package dev.postern.registry;

import static dev.postern.registry.Fixtures.gist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.HttpCall;
import dev.postern.Reason;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.SingleUse;
import dev.postern.store.Write;
import java.net.InetAddress;
import java.net.URI;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A signature is spent exactly if its request is allowed, whichever credential the request is allowed for. */
class SignatureSpendingTest {
    private final Fixtures.TestClock clock = new Fixtures.TestClock();

    /** Verifies the signer that the header {@code signer} names. */
    private record Signatures() implements AuthProvider {
        @Override
        public Set<CredentialKind> accepts() {
            return EnumSet.allOf(CredentialKind.class);
        }

        @Override
        public boolean verifiesOneRequest() {
            return true;
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            List<String> signers = request.http().orElseThrow().headers("signer");
            if (signers.isEmpty()) {
                return Authentication.abstained("it is not signed");
            }
            return signers.contains("forger")
                    ? Authentication.failed(Reason.BAD_SIGNATURE, "No")
                    : new Authentication.Verified(
                            AuthContext.of(signers.get(0)).build(),
                            signers.stream().map(SignatureSpendingTest::once).toList());
        }
    }

    /** Verifies alice, once for each DPoP proof. */
    private record BoundTokens() implements AuthProvider {
        @Override
        public Set<CredentialKind> accepts() {
            return Set.of(CredentialKind.JWT);
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            return Authentication.verified(
                    AuthContext.of("alice").build(),
                    once(request.dpopProof().orElseThrow().reveal()));
        }
    }

    private static SingleUse once(String value) {
        return new SingleUse("test", value, Fixtures.START.plusSeconds(60));
    }

    /** Verifies the user that the token names. */
    private record Sessions() implements AuthProvider {
        @Override
        public Set<CredentialKind> accepts() {
            return Set.of(CredentialKind.OPAQUE);
        }

        @Override
        public Set<String> tokenPrefixes() {
            return Set.of("alice");
        }

        @Override
        public boolean passesThrottle() {
            return true;
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            return Authentication.verified(AuthContext.of(request.credential(Credential.Opaque.class)
                            .orElseThrow()
                            .value()
                            .reveal())
                    .build());
        }
    }

    private AuthRegistry.Builder builder(boolean sessionsFirst) {
        AuthRegistry.Builder builder = Fixtures.registry()
                .clock(clock)
                .rule(Rule.allow("readers").forPrincipals("alice", "partner").onActions("read"))
                .rule(Rule.allow("writers").forPrincipals("alice").onActions("write"));
        return sessionsFirst
                ? builder.provider("sessions", new Sessions()).provider("signatures", new Signatures())
                : builder.provider("signatures", new Signatures()).provider("sessions", new Sessions());
    }

    private static AuthRequest.Builder signed(String signers, String action) {
        return AuthRequest.to(action)
                .http(HttpCall.of(
                        "GET",
                        URI.create("https://api.example/"),
                        Map.of(
                                "signer",
                                Stream.of(signers.split(" ", -1))
                                        .filter(name -> !name.isEmpty())
                                        .toList())));
    }

    private static String replay(AuthRegistry auth) {
        return gist(auth.check(signed("partner", "read").build()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void itIsSpentIfASessionTakesTheRequestPastTheThrottle(boolean sessionsFirst) {
        try (AuthRegistry auth = builder(sessionsFirst)
                .set("throttle", Map.of("failures", "1/m"))
                .build()) {
            auth.check(signed("forger", "read")
                    .source(InetAddress.getLoopbackAddress())
                    .build());
            AuthRequest.Builder throttled = signed("partner", "read").source(InetAddress.getLoopbackAddress());

            assertThat(gist(auth.check(throttled.build()))).isEqualTo("too_many_failures");
            assertThat(gist(auth.check(throttled.bearer("alice").build()))).isEqualTo("alice");
            assertThat(replay(auth)).isEqualTo("replayed");
        }
    }

    @Test
    void itIsKeptIfThePolicyRefusesTheSignerOrTheCallerBesideIt() {
        try (AuthRegistry auth = builder(true).build()) {
            assertThat(gist(auth.check(signed("partner", "write").build()))).isEqualTo("no_rule_allows");
            assertThat(gist(auth.check(signed("partner", "read").bearer("bob").build())))
                    .isEqualTo("no_rule_allows");
            assertThat(gist(auth.check(
                            signed("partner", "write").bearer("alice").build())))
                    .isEqualTo("alice");

            assertThat(replay(auth)).isEqualTo("partner");
            assertThat(replay(auth)).isEqualTo("replayed");
            assertThat(gist(auth.check(signed("partner", "read").bearer("alice").build())))
                    .isEqualTo("alice");
        }
    }

    @Test
    void itCanBeRequiredBesideATokenThatAnotherProviderClaims() {
        try (AuthRegistry auth = builder(true)
                .composition(Composition.all().principalFrom("sessions"))
                .build()) {
            assertThat(gist(auth.check(signed("forger", "read").bearer("alice").build())))
                    .isEqualTo("bad_signature");
            assertThat(gist(auth.check(signed("partner", "read").bearer("alice").build())))
                    .isEqualTo("alice");
            assertThat(gist(auth.check(signed("partner", "read").bearer("alice").build())))
                    .isEqualTo("replayed");
        }
    }

    @Test
    void aOneTimeCodeIsSpentEvenIfThePolicyRefuses() {
        AuthProvider codes = Fixtures.answering(
                request -> Authentication.verified(AuthContext.of("bob").build(), once("123456")));
        try (AuthRegistry auth = Fixtures.registry()
                .clock(clock)
                .provider("codes", codes)
                .rule(Rule.allow("alice").forPrincipals("alice"))
                .build()) {
            assertThat(gist(auth.check(Fixtures.REQUEST))).isEqualTo("no_rule_allows");
            assertThat(gist(auth.check(Fixtures.REQUEST))).isEqualTo("replayed");
        }
    }

    @Test
    void itStaysSpentAfterAClockThatRanAheadIsCorrected() {
        MemoryStore store = new MemoryStore(clock);
        try (AuthRegistry auth = builder(true).store(store).build()) {
            assertThat(replay(auth)).isEqualTo("partner");
            clock.advance(Duration.ofHours(1));
            store.commit(List.of(Write.delete("postern.spent", "another")));
            clock.advance(Duration.ofHours(-1));

            assertThat(replay(auth)).isEqualTo("store_unavailable");
        }
    }

    @Test
    void itIsSpentIfTheApplicationAuthorizesLater() {
        try (AuthRegistry auth = builder(true).build()) {
            assertThat(gist(auth.authenticate(signed("partner", "write").build())))
                    .isEqualTo("partner");
            assertThat(replay(auth)).isEqualTo("replayed");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aUsedSignatureDoesNotKeepAnotherUnspent(boolean sessionsFirst) {
        try (AuthRegistry auth = builder(sessionsFirst).build()) {
            auth.authenticate(signed("old", "read").build());

            assertThat(gist(auth.check(
                            signed("partner old", "read").bearer("alice").build())))
                    .isEqualTo("alice");
            assertThat(replay(auth)).isEqualTo("replayed");
        }
    }

    @Test
    void aDpopProofIsSpentIfTheSignatureAdmitsTheRequest() {
        try (AuthRegistry auth =
                builder(false).provider("tokens", new BoundTokens()).build()) {
            AuthRequest both = signed("partner", "read").dpop("a.b.c", "proof").build();

            assertThat(gist(auth.check(both))).isEqualTo("partner");
            assertThat(gist(auth.check(both))).isEqualTo("replayed");
            assertThat(gist(auth.check(signed("", "read").dpop("a.b.c", "proof").build())))
                    .isEqualTo("replayed");
            assertThat(gist(auth.check(
                            signed("", "read").dpop("a.b.c", "another").build())))
                    .isEqualTo("alice");
        }
    }

    @Test
    void aDpopProofIsSpentIfASessionAdmitsTheRequest() {
        try (AuthRegistry auth =
                builder(true).provider("tokens", new BoundTokens()).build()) {
            AuthRequest.Builder bound = signed("", "read").dpop("a.b.c", "proof");

            assertThat(gist(auth.check(
                            bound.build().toBuilder().bearer("partner").build())))
                    .isEqualTo("partner");
            assertThat(gist(auth.check(bound.build()))).isEqualTo("replayed");
        }
    }

    @Test
    void whereASignatureIsOptionalASessionWithoutOnePassesTheThrottle() {
        try (AuthRegistry auth = builder(true)
                .composition(Composition.all().requirePresented().principalFrom("sessions"))
                .set("throttle", Map.of("failures", "1/m"))
                .build()) {
            Function<String, String> send = signer -> gist(auth.check(signed(signer, "read")
                    .source(InetAddress.getLoopbackAddress())
                    .bearer("alice")
                    .build()));

            assertThat(Stream.of("forger", "", "forger", "partner").map(send))
                    .containsExactly("bad_signature", "alice", "too_many_failures", "too_many_failures");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theRequestIsDeniedIfItsSignatureCannotBeRecorded(boolean sessionsFirst) {
        try (AuthRegistry auth =
                builder(sessionsFirst).store(new MemoryStore(clock, 1)).build()) {
            assertThat(gist(auth.check(signed("forger", "read").bearer("alice").build())))
                    .isEqualTo("alice");
            assertThat(gist(auth.check(signed("partner", "read").bearer("alice").build())))
                    .isEqualTo("store_unavailable");
        }
    }
}
