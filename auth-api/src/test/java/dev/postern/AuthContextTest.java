package dev.postern;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AuthContextTest {
    @Test
    void attributesAreCopiedDeeply() {
        List<String> teams = new ArrayList<>(List.of("red"));
        AuthContext context =
                AuthContext.of("alice").attribute("org", Map.of("teams", teams)).build();
        teams.add("admins");

        assertThat(context.attributes()).isEqualTo(Map.of("org", Map.of("teams", List.of("red"))));
    }

    @Test
    void aUserNamedAnonymousIsNotAnonymous() {
        assertThat(AuthContext.of("anonymous").build())
                .isNotEqualTo(AuthContext.anonymous().build())
                .matches(context -> !context.isAnonymous());
    }

    @Test
    void aCopyKeepsRestrictionsAndOrigins() {
        AuthContext context = AuthContext.of("alice")
                .restriction(new Restriction.Actions(Set.of("read")))
                .origin(new Origin("keys", "k", 1))
                .expiresAt(Instant.EPOCH)
                .build();

        assertThat(context.toBuilder().build()).isEqualTo(context);
    }

    @Test
    void aBlankPrincipalIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> AuthContext.of(" "));
    }
}
