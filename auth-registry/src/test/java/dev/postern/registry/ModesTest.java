package dev.postern.registry;

import static dev.postern.registry.Fixtures.REQUEST;
import static dev.postern.registry.Fixtures.START;
import static dev.postern.registry.Fixtures.gist;
import static dev.postern.registry.Voice.ALICE;
import static dev.postern.registry.Voice.ANONYMOUS;
import static dev.postern.registry.Voice.DENIES;
import static dev.postern.registry.Voice.PERMITS;
import static dev.postern.registry.Voice.SILENT;
import static dev.postern.registry.Voice.failing;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.CredentialKind;
import dev.postern.Environment;
import dev.postern.Origin;
import dev.postern.Reason;
import dev.postern.spi.Authentication;
import dev.postern.spi.SingleUse;
import dev.postern.spi.Verdict;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The truth tables of {@code mode: first} and {@code mode: all}. */
class ModesTest extends VoicesFixture {
    private static final Voice BOB = Voice.of(AuthContext.of("bob"));
    private static final Voice FAILS = failing(Reason.BAD_SIGNATURE);
    private static final Composition.All ALL = Composition.all();

    @Test
    void theFirstProviderThatVerifiesAndDoesNotDenyWins() {
        assertThat(check(first(SILENT, FAILS, DENIES, BOB, ALICE))).isEqualTo("bob");
        assertThat(check(first(DENIES))).isEqualTo("insufficient_scope");
    }

    @Test
    void theMostTellingFailureIsReportedAndAmongEqualsTheLast() {
        assertThat(check(first(failing(Reason.TIMEOUT), FAILS))).isEqualTo("timeout");
        assertThat(check(first(FAILS, failing(Reason.TIMEOUT)))).isEqualTo("timeout");
        assertThat(check(first(FAILS, failing(Reason.EXPIRED)))).isEqualTo("expired");
        assertThat(events.get(2).provider()).contains("p1");
    }

    @Test
    void anAnonymousCallerIsAdmittedOnlyIfNobodyElseHasAnythingToSay() {
        assertThat(caller(first(SILENT, ANONYMOUS, ANONYMOUS)).provider()).isEqualTo("p1");
        assertThat(check(first(ANONYMOUS, BOB))).isEqualTo("bob");
        assertThat(check(first(ANONYMOUS, FAILS))).isEqualTo("bad_signature");
        assertThat(check(first(DENIES, ANONYMOUS))).isEqualTo("insufficient_scope");
    }

    @Test
    void silenceAllRoundIsADenialThatSaysWhoWasAsked() {
        AuthRegistry auth = first(SILENT, ALICE.taking(CredentialKind.MTLS), SILENT);
        assertThat(error(auth.check(REQUEST)))
                .isEqualTo(AuthError.of(
                        Reason.NO_MATCHING_PROVIDER, "No provider knows the credential (p0: not mine; p2: not mine)"));
        assertThat(gist(auth.check(AuthRequest.to("read").build()))).isEqualTo("missing_credential");
        assertThat(error(first(ALICE.taking(CredentialKind.NONE)).check(REQUEST))
                        .message())
                .isEqualTo("No provider takes credentials of kind [OPAQUE]");
        assertThat(check(composed(ALL, SILENT, SILENT))).isEqualTo("no_matching_provider");
    }

    @Test
    void withoutFailFastSilenceIsAnonymousExceptWhereEveryProviderIsRequired() {
        AuthRegistry auth = start(builder(SILENT).environment(Environment.DEVELOPMENT));
        AuthContext nobody = caller(auth);
        assertThat(nobody.isAnonymous()).isTrue();
        assertThat(gist(auth.authorize(nobody, REQUEST))).isEqualTo("anonymous");
        assertThat(gist(first(SILENT).authorize(nobody, REQUEST))).isEqualTo("missing_credential");
        assertThat(check(start(
                        builder(SILENT).environment(Environment.DEVELOPMENT).composition(ALL))))
                .isEqualTo("no_matching_provider");
    }

    @Test
    void everyProviderMustVerifyUnlessOnlyThosePresentedAreRequired() {
        assertThat(error(composed(ALL, SILENT, SILENT, FAILS).check(REQUEST)).toString())
                .contains("missing_credential", "p0 must verify");
        assertThat(check(composed(ALL, ALICE, SILENT))).isEqualTo("missing_credential");
        assertThat(check(composed(ALL.requirePresented(), SILENT, ALICE, SILENT)))
                .isEqualTo("alice");
        assertThat(check(composed(ALL.requirePresented(), ALICE, FAILS))).isEqualTo("bad_signature");
    }

    @Test
    void aDenialStandsUnlessAnyMayAuthorizeAndOnePermits() {
        assertThat(check(composed(ALL, PERMITS, DENIES))).isEqualTo("insufficient_scope");
        assertThat(check(composed(ALL, DENIES, PERMITS))).isEqualTo("insufficient_scope");
        assertThat(check(composed(ALL.anyMayAuthorize(), DENIES, PERMITS))).isEqualTo("alice");
        assertThat(check(composed(ALL.anyMayAuthorize(), DENIES, ALICE))).isEqualTo("insufficient_scope");
    }

    @Test
    void aLimitInAVerdictIsNotOutweighed() {
        assertThat(check(composed(
                        ALL.anyMayAuthorize(), PERMITS, ALICE.ruling(Verdict.deny(Reason.RATE_LIMITED, "no")))))
                .isEqualTo("rate_limited");
    }

    @Test
    void principalsMustAgreeUnlessOneProviderGivesThePrincipal() {
        assertThat(check(composed(ALL, ALICE, BOB))).isEqualTo("conflicting_principals");
        assertThat(check(composed(ALL, Voice.of(AuthContext.of("anonymous")), ANONYMOUS)))
                .isEqualTo("conflicting_principals");
        assertThat(check(composed(ALL.principalFrom("p1"), ALICE, BOB))).isEqualTo("bob");
        assertThat(check(composed(ALL.requirePresented().principalFrom("p1"), ALICE, SILENT)))
                .isEqualTo("missing_credential");
    }

    @Test
    void rolesAndScopesAreUnitedOrIntersected() {
        Voice one = Voice.of(AuthContext.of("alice").roles(List.of("a", "b")).scopes(List.of("x", "y")));
        Voice other = Voice.of(AuthContext.of("alice").roles(List.of("b", "c")).scopes(List.of("y")));
        assertThat(caller(composed(ALL, one, other)).roles()).containsExactly("a", "b", "c");
        AuthContext common = caller(composed(ALL.intersect(), one, other));
        assertThat(List.of(common.roles(), common.scopes())).containsExactly(Set.of("b"), Set.of("y"));
    }

    @Test
    void aMergedCallerRestsOnAllThatItsPartsRestOnAndCannotBeExchanged() {
        long version = store.commit(List.of(Write.put("keys", "k", StoredValue.of(1, Bytes.of("")))))
                .orElseThrow();
        Voice exchangeable = Voice.of(AuthContext.of("alice").exchangeable(true));
        AuthRegistry auth = composed(
                ALL,
                exchangeable,
                Voice.of(AuthContext.of("alice")
                        .origin(new Origin("keys", "k", version))
                        .exchangedFrom("passwords")));
        AuthContext merged = caller(auth);
        assertThat(merged.exchangedFrom()).containsExactly("passwords");
        assertThat(merged.isExchangeable()).isFalse();
        assertThat(caller(composed(ALL, exchangeable)).isExchangeable()).isTrue();
        assertThat(caller(composed(ALL, ALICE)).isExchangeable()).isFalse();
        store.commit(List.of(Write.delete("keys", "k")));
        assertThat(gist(auth.authorize(merged, REQUEST))).isEqualTo("revoked");
    }

    @Test
    void anAnonymousCallersNonceIsSpentToo() {
        AuthRegistry auth = first(Voice.saying(Authentication.verified(
                AuthContext.anonymous().build(), new SingleUse("test", "n", START.plusSeconds(9)))));
        assertThat(List.of(check(auth), check(auth))).containsExactly("anonymous", "replayed");
    }

    private String authorized(Map<String, Object> keys, String verifiedBy, String action) {
        Map<String, Object> lane = new HashMap<>(Map.of("actions", "admin:*", "providers", List.of("p0", "p1")));
        lane.putAll(keys);
        return gist(start(builder(ALICE, ALICE, ALICE)
                        .set("compositions", List.of(lane, Map.of("actions", "a*", "providers", "p2"))))
                .authorize(
                        AuthContext.of("alice").provider(verifiedBy).build(),
                        AuthRequest.to(action).build()));
    }

    @Test
    void aCallerIsAuthorizedOnlyIfTheActionsOwnProvidersCouldHaveVerifiedIt() {
        assertThat(authorized(Map.of("mode", "first"), "p1", "admin:x")).isEqualTo("alice");
        assertThat(authorized(Map.of("mode", "first"), "p2", "admin:")).isEqualTo("missing_credential");
        assertThat(authorized(Map.of("mode", "first"), "p2", "admin")).isEqualTo("alice");
        assertThat(authorized(Map.of("mode", "first"), "p1", "admin")).isEqualTo("missing_credential");
        assertThat(authorized(Map.of("mode", "first"), "p1", "read")).isEqualTo("alice");
        assertThat(authorized(Map.of("mode", "all"), "p1", "admin:x")).isEqualTo("missing_credential");
        assertThat(authorized(Map.of("mode", "all", "require", "presented"), "p1", "admin:x"))
                .isEqualTo("alice");
    }

    @Test
    void aTraceTellsWhatEachProviderAndThePolicySaid() {
        AuthRegistry auth = start(builder(ALICE.taking(CredentialKind.JWT), SILENT, FAILS, DENIES, PERMITS)
                .rule(Rule.allow("read").onActions("read")));
        assertThat(auth.explain(REQUEST).trace())
                .extracting(step -> step.by() + " " + step.result())
                .containsExactly(
                        "p0 skipped",
                        "p1 abstained",
                        "p2 failed",
                        "p3 verified",
                        "p3 denied",
                        "p4 verified",
                        "p4 permitted",
                        "policy allowed",
                        "registry allowed");
        assertThat(auth.explain(caller(auth), AuthRequest.to("write").build()).trace())
                .extracting(step -> step.by() + " " + step.result())
                .containsExactly("policy denied", "registry denied");
        assertThat(auth.check(REQUEST).trace()).isEmpty();
    }
}
