package dev.postern.registry;

import static dev.postern.registry.Fixtures.gist;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.spi.Authentication;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CompositionsTest {
    private static final Map<String, Object> BOTH =
            Map.of("actions", "admin:*", "providers", List.of("token", "badge"), "mode", "all");

    private static AuthRegistry registry(Object... compositions) {
        return Fixtures.registry()
                .provider("token", Fixtures.verifying(AuthContext.of("alice")))
                .provider(
                        "badge",
                        new Fixtures.Fake(
                                request -> request.id().isPresent()
                                        ? Authentication.verified(
                                                AuthContext.of("alice").build())
                                        : Authentication.abstained("no badge"),
                                Set.of("badge_"),
                                new AtomicBoolean()))
                .set("compositions", List.of(compositions))
                .build();
    }

    @Test
    void theMostSpecificPatternChoosesTheProviders() {
        try (AuthRegistry auth = registry(
                Map.of("actions", "*", "providers", "badge"),
                BOTH,
                Map.of("actions", "admin:ping", "providers", "token"))) {
            assertThat(Stream.of("read", "admin:wipe", "admin:ping")
                            .map(action ->
                                    gist(auth.check(AuthRequest.to(action).build()))))
                    .containsExactly("missing_credential", "missing_credential", "alice");
            assertThat(((Decision.Allowed) auth.check(
                                    AuthRequest.to("admin:wipe").id("1").build()))
                            .context()
                            .provider())
                    .isEqualTo("token+badge");
        }
    }

    @Test
    void aCallerVerifiedForALesserActionIsNotAuthorizedForAGreater() {
        try (AuthRegistry auth = registry(BOTH)) {
            AuthRequest wipe = AuthRequest.to("admin:wipe").id("1").build();
            AuthContext byToken = ((Decision.Allowed) auth.authenticate(Fixtures.REQUEST)).context();

            assertThat(gist(auth.authorize(byToken, wipe))).isEqualTo("missing_credential");
            assertThat(gist(auth.authorize(((Decision.Allowed) auth.authenticate(wipe)).context(), wipe)))
                    .isEqualTo("alice");
            assertThat(gist(auth.authorize(AuthContext.of("vouched").build(), wipe)))
                    .isEqualTo("vouched");
        }
    }

    @Test
    void aClaimedTokenIsWithheldEvenWhereItsProviderIsNotAsked() {
        try (AuthRegistry auth = registry(Map.of("actions", "read", "providers", "token"))) {
            assertThat(gist(auth.check(AuthRequest.to("read").bearer("badge_1").build())))
                    .isEqualTo("no_matching_provider");
        }
    }

    @Test
    void whatIsUnclearStopsStartUp() {
        assertThatThrownBy(() -> registry(Map.of("actions", "a", "providers", List.of("token", "badge"))))
                .hasMessageContaining("needs mode");
        assertThatThrownBy(() -> registry(Map.of("actions", "a", "providers", "tokn")))
                .hasMessageContaining("token");
        assertThatThrownBy(() -> registry(Map.of("actions", "a", "providers", "token", "merge", "union")))
                .hasMessageContaining("no effect");
        assertThatThrownBy(() -> registry(BOTH, BOTH)).hasMessageContaining("twice");
    }

    @Test
    void aCallerIsNotAuthorizedWithoutTheProviderThatGivesThePrincipal() {
        try (AuthRegistry auth = registry(Map.of(
                "actions",
                "admin:*",
                "providers",
                List.of("token", "badge"),
                "mode",
                "all",
                "require",
                "presented",
                "principal_from",
                "badge"))) {
            AuthRequest bare = AuthRequest.to("admin:wipe").build();
            AuthRequest badged = bare.toBuilder().id("1").build();
            AuthContext byToken = ((Decision.Allowed) auth.authenticate(Fixtures.REQUEST)).context();

            assertThat(List.of(gist(auth.check(bare)), gist(auth.authorize(byToken, bare))))
                    .containsOnly("missing_credential");
            assertThat(gist(auth.authorize(((Decision.Allowed) auth.authenticate(badged)).context(), badged)))
                    .isEqualTo("alice");
        }
    }
}
