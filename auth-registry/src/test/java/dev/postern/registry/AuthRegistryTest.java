package dev.postern.registry;

import static dev.postern.registry.Fixtures.REQUEST;
import static dev.postern.registry.Fixtures.START;
import static dev.postern.registry.Fixtures.answering;
import static dev.postern.registry.Fixtures.gist;
import static dev.postern.registry.Fixtures.logged;
import static dev.postern.registry.Fixtures.registry;
import static dev.postern.registry.Fixtures.verifying;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Origin;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.Resource;
import dev.postern.Restriction;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.Fixtures.Fake;
import dev.postern.registry.Fixtures.TestClock;
import dev.postern.spi.Authentication;
import dev.postern.spi.SingleUse;
import dev.postern.store.Store;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class AuthRegistryTest {
    private final TestClock clock = new TestClock();
    private final Store store = new MemoryStore(clock);
    private final List<AuditEvent> events = new CopyOnWriteArrayList<>();
    private final AuthRegistry.Builder builder =
            registry().clock(clock).store(store).auditSink(events::add);
    private AuthRegistry auth;

    @AfterEach
    void close() {
        auth.close();
    }

    private String check(AuthRequest request) {
        return gist(auth.check(request));
    }

    private static Fake withNonce(String nonce) {
        return answering(request -> Authentication.verified(
                AuthContext.of("alice").build(), new SingleUse("test", nonce, START.plusSeconds(60))));
    }

    @Test
    void aPartnersNamesAndRolesAreKeptApartFromOurs() {
        auth = builder.provider(ProviderConfig.of(
                                "partner",
                                verifying(
                                        AuthContext.of("alice").provider("sso").roles(List.of("admin", "reader"))))
                        .with("principal_prefix", "partner:")
                        .with("allowed_roles", "reader"))
                .build();

        assertThat(auth.check(REQUEST))
                .isEqualTo(new Decision.Allowed(
                        AuthContext.of("partner:alice")
                                .provider("partner")
                                .roles(List.of("reader"))
                                .build(),
                        Optional.empty(),
                        List.of()));
    }

    @Test
    void mergingKeepsEveryRestrictionTheEarliestExpiryAndTheLaterAttribute() {
        auth = builder.composition(Composition.all())
                .provider(
                        "a",
                        verifying(AuthContext.of("alice")
                                .attribute("x", 1)
                                .attribute("y", 1)
                                .expiresAt(START.plusSeconds(9))))
                .provider(
                        "b",
                        verifying(AuthContext.of("alice")
                                .attribute("x", 2)
                                .expiresAt(START.plusSeconds(5))
                                .restriction(new Restriction.Actions(Set.of("read")))))
                .build();

        AuthContext merged = ((Decision.Allowed) auth.check(REQUEST)).context();
        assertThat(merged.attributes()).isEqualTo(Map.of("x", 2, "y", 1));
        assertThat(merged.expiresAt()).contains(START.plusSeconds(5));
        assertThat(check(AuthRequest.to("write").build())).isEqualTo("out_of_scope");
    }

    @Test
    void theTwoHalvesCanBeCalledApartAndAContextLapsesBetweenThem() {
        auth = builder.provider(
                        "a",
                        verifying(AuthContext.of("alice")
                                .expiresAt(START.plusSeconds(5))
                                .restriction(new Restriction.Resources(Set.of("1")))))
                .build();
        AuthContext alice = ((Decision.Allowed) auth.authenticate(REQUEST)).context();
        AuthRequest own = REQUEST.toBuilder().on(Resource.of("order", "1")).build();

        assertThat(gist(auth.authorize(alice, own))).isEqualTo("alice");
        assertThat(gist(auth.authorize(alice, REQUEST))).isEqualTo("out_of_scope");
        clock.advance(Duration.ofSeconds(5));
        assertThat(gist(auth.authorize(alice, own))).isEqualTo("expired");
        assertThat(check(own)).isEqualTo("expired");
        assertThat(events)
                .extracting(AuditEvent::type)
                .containsExactly("authenticate", "authorize", "authorize", "authorize", "check");
    }

    @Test
    void aContextDiesWithTheRecordBehindIt() {
        Write key = Write.put("keys", "k", StoredValue.of(1, Bytes.of("")));
        long version = store.commit(List.of(key)).orElseThrow();
        auth = builder.provider("a", verifying(AuthContext.of("alice").origin(new Origin("keys", "k", version))))
                .build();
        assertThat(check(REQUEST)).isEqualTo("alice");

        store.commit(List.of(key));
        assertThat(check(REQUEST)).isEqualTo("revoked");
    }

    @Test
    void aNonceIsSpentOnceForARequestHoweverManyProvidersReportIt() {
        auth = builder.composition(Composition.all())
                .provider("a", withNonce("n"))
                .provider("b", withNonce("n"))
                .build();

        assertThat(IntStream.range(0, 64).parallel().mapToObj(i -> check(REQUEST)))
                .containsOnly("alice", "replayed")
                .containsOnlyOnce("alice");
    }

    @Test
    void aReplayDoesNotPassByWayOfTheNextProviderOrAfterTheNonceIsForgotten() {
        auth = builder.provider("a", withNonce("n"))
                .provider("b", withNonce("n"))
                .build();

        assertThat(List.of(check(REQUEST), check(REQUEST))).containsExactly("alice", "replayed");
        clock.advance(Duration.ofDays(1));
        assertThat(check(REQUEST)).isEqualTo("expired");
    }

    @Test
    void aNonceIsNotSpentOnARequestThatAnotherProviderFails() {
        auth = builder.composition(Composition.all())
                .provider("a", withNonce("n"))
                .provider("b", answering(request -> Authentication.failed(Reason.BAD_SIGNATURE, "")))
                .build();

        assertThat(check(REQUEST)).isEqualTo("bad_signature");
        assertThat(store.cursor()).isZero();
    }

    @Test
    void aFullStoreIsAnOutageNotAnAdmission() {
        auth = builder.store(new MemoryStore(clock, 1))
                .provider("a", withNonce("n"))
                .build();

        assertThat(check(REQUEST)).isEqualTo("store_unavailable");
    }

    @Test
    void productionWarnsOnceThatTheDefaultStoreForgets() {
        auth = registry().clock(clock).provider("a", withNonce("n")).build();

        assertThat(logged(() ->
                        assertThat(List.of(check(REQUEST), check(REQUEST))).contains("replayed")))
                .containsOnlyOnce("a restart forgets");
    }

    @Test
    void aClaimedTokenIsWithheldFromOtherProviders() {
        List<Credential> seen = new ArrayList<>();
        auth = builder.provider("remote", answering(request -> {
                    seen.addAll(request.credentials());
                    return Authentication.abstained("");
                }))
                .provider(
                        "keys",
                        new Fake(
                                request -> Authentication.failed(Reason.REVOKED, ""),
                                Set.of("pk_"),
                                new AtomicBoolean()))
                .build();

        assertThat(check(AuthRequest.to("read").bearer("pk_1").bearer("a.b.c").build()))
                .isEqualTo("revoked");
        assertThat(seen).extracting(Credential::kind).containsExactly(CredentialKind.JWT);
    }

    @Test
    void whatIsOverALimitReachesNoProvider() {
        auth = builder.set("limits", Map.of("body_bytes", 4))
                .provider(
                        "a",
                        answering(request -> Authentication.verified(
                                AuthContext.of("read " + request.body().length).build())))
                .build();
        Credential.Signatures.Signature signature =
                new Credential.Signatures.Signature("x", Bytes.of(""), Optional.empty());

        assertThat(check(AuthRequest.to("read")
                        .bearer("x".repeat(65_536))
                        .body(new byte[4])
                        .build()))
                .isEqualTo("read 4");
        assertThat(Stream.of(
                        AuthRequest.to("read").bearer("x".repeat(65_537)),
                        AuthRequest.to("read").body(new byte[5]),
                        AuthRequest.to("read")
                                .credential(
                                        new Credential.Mtls(Collections.nCopies(11, Bytes.of("")), Optional.empty())),
                        AuthRequest.to("read")
                                .credential(new Credential.Signatures(
                                        Bytes.of(""), Collections.nCopies(257, signature), Optional.empty()))))
                .allMatch(request -> check(request.build()).equals("too_large"));
    }

    @Test
    void aProviderThatHangsTimesOutAndTheNextIsTried() {
        Semaphore never = new Semaphore(0);
        auth = builder.provider(ProviderConfig.of("stuck", answering(request -> {
                            never.acquireUninterruptibly();
                            return Authentication.verified(
                                    AuthContext.of("late").build());
                        }))
                        .with("timeout", "20ms"))
                .provider("next", verifying(AuthContext.of("alice")))
                .build();

        Decision decision = auth.explain(REQUEST);
        never.release();
        assertThat(decision.trace())
                .extracting(step -> step.by() + " " + step.result())
                .containsExactly("stuck failed", "next verified", "registry allowed");
        assertThat(decision.trace().get(0).detail()).contains("unavailable/timeout");
    }

    @Test
    void outagesOpenTheBreakerAndBadCredentialsDoNot() {
        AtomicReference<Reason> failure = new AtomicReference<>(Reason.BAD_SIGNATURE);
        auth = builder.provider(ProviderConfig.of("a", answering(request -> Authentication.failed(failure.get(), "")))
                        .with("circuit_breaker", Map.of("failures", 2, "open_for", "1h")))
                .build();
        assertThat(List.of(check(REQUEST), check(REQUEST), check(REQUEST))).containsOnly("bad_signature");

        failure.set(Reason.STORE_UNAVAILABLE);
        assertThat(List.of(check(REQUEST), check(REQUEST), check(REQUEST)))
                .containsExactly("store_unavailable", "store_unavailable", "circuit_open");
        assertThat(auth.status().isReady()).isFalse();

        failure.set(Reason.BAD_SIGNATURE);
        clock.advance(Duration.ofHours(1));
        assertThat(List.of(check(REQUEST), check(REQUEST))).containsOnly("bad_signature");
    }

    @Test
    void whatAProviderThrowsIsLoggedWithoutItsMessage() {
        auth = builder.provider("a", answering(request -> {
                    throw new AssertionError("cannot parse a-token", new IOException("a-token"));
                }))
                .build();

        assertThat(logged(() -> assertThat(auth.explain(REQUEST).toString())
                        .contains("provider_error")
                        .doesNotContain("a-token")))
                .contains("AssertionError", "IOException")
                .doesNotContain("a-token");
    }

    @Test
    void anEventThatTheSinkRefusesIsLoggedAsOneBoundedLine() {
        auth = builder.provider("a", verifying(AuthContext.of("alice\nFORGED")))
                .auditSink(event -> {
                    throw new IllegalStateException();
                })
                .build();

        String log = logged(() -> assertThat(
                        auth.check(AuthRequest.to("x".repeat(9000)).build()).outcome())
                .isEqualTo(Outcome.ALLOWED));
        assertThat(log.lines().findFirst().orElseThrow())
                .contains("\"principal\":\"alice\\nFORGED\"")
                .hasSizeLessThan(1000);
    }

    @Test
    void aClosedRegistryAdmitsNobody() {
        auth = builder.provider("a", verifying(AuthContext.of("alice"))).build();
        auth.close();

        assertThat(Stream.of(
                                auth.check(REQUEST),
                                auth.authenticate(REQUEST),
                                auth.authorize(AuthContext.of("alice").build(), REQUEST))
                        .map(Fixtures::gist))
                .containsOnly("closed");
    }

    @Test
    void aClaimedTokenReachesItsProviderThoughItLooksLikeAJwt() {
        auth = builder.provider(
                        "paseto",
                        new Fixtures.Fake(
                                request -> Authentication.verified(AuthContext.of(request.credentials()
                                                .get(0)
                                                .kind()
                                                .name())
                                        .build()),
                                Set.of("v4.public."),
                                new AtomicBoolean()))
                .build();

        assertThat(check(AuthRequest.to("read").bearer("v4.public.abcd").build()))
                .isEqualTo("OPAQUE");
    }

    @Test
    void aFileCannotWeakenTheCompositionThatTheHostSet() {
        auth = builder.map(Map.of(
                        "auth", Map.of("mode", "all", "require", "presented", "production", Map.of("mode", "first"))))
                .provider("token", verifying(AuthContext.of("alice")))
                .provider("device", answering(request -> Authentication.abstained("no device")))
                .composition(Composition.all())
                .build();

        assertThat(check(REQUEST)).isEqualTo("missing_credential");
    }
}
