package dev.postern.registry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Reason;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How far a pattern, a role and a rule reach. */
class ReachTest extends VoicesFixture {
    @Test
    void aPatternWithoutAStarChoosesForThatActionAlone() {
        AuthRegistry auth = start(builder(Voice.failing(Reason.INVALID_CREDENTIAL), Voice.ALICE)
                .composition(Composition.all())
                .set("compositions", List.of(Map.of("actions", "ping", "providers", "p1", "mode", "first"))));

        assertThat(Stream.of("ping", "pings", "pin")
                        .map(action -> Fixtures.gist(auth.check(
                                AuthRequest.to(action).bearer("a-token").build()))))
                .containsExactly("alice", "invalid_credential", "invalid_credential");
    }

    @ParameterizedTest
    @ValueSource(strings = {"intern", "temp"})
    void aDenialReachesEveryRoleThatInheritsItsRole(String role) {
        AuthRegistry auth = start(builder(Voice.of(AuthContext.of("alice").roles(List.of(role))))
                .set(
                        "roles",
                        Map.of(
                                "outsider",
                                Map.of(),
                                "intern",
                                Map.of("inherits", "outsider"),
                                "temp",
                                Map.of("inherits", "outsider")))
                .set(
                        "rules",
                        List.of(
                                Rule.deny("outsiders").forRoles("outsider").toMap(),
                                Rule.allow("all").toMap())));

        assertThat(check(auth)).isEqualTo("denied_by_rule");
    }
}
