package dev.postern.passthrough;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Environment;
import dev.postern.Outcome;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PassthroughTest extends ProviderContract {
    private static final ProviderConfig PASSTHROUGH = ProviderConfig.ofType("passthrough");

    @Override
    protected ProviderConfig provider() {
        return PASSTHROUGH.with("allow_anonymous", true);
    }

    @Override
    protected AuthRequest goodRequest() {
        return AuthRequest.to("read").build();
    }

    @Override
    protected List<AuthRequest> badRequests() {
        return List.of();
    }

    private static AuthRegistry.Builder in(Environment environment) {
        return AuthRegistry.builder().variables(Map.of()).environment(environment);
    }

    @Test
    void theCallerIsAnonymousAndAnyCredentialIsRefused() {
        assertThat(((Decision.Allowed) registry().check(goodRequest()))
                        .context()
                        .isAnonymous())
                .isTrue();
        assertThat(registry().check(AuthRequest.to("read").bearer("").build()).outcome())
                .isEqualTo(Outcome.UNAUTHENTICATED);
    }

    @Test
    void productionNeedsItSaidInWords() {
        assertThatThrownBy(in(Environment.PRODUCTION).provider(PASSTHROUGH)::validate)
                .hasMessageContaining("allow_anonymous");
        assertThatThrownBy(in(Environment.PRODUCTION)
                        .set("providers", List.of())
                        .set("fallback_on_empty_payload", "passthrough")::validate)
                .hasMessageContaining("allow_anonymous");
        assertThat(in(Environment.STAGING).provider(PASSTHROUGH).validate().isReady())
                .isTrue();
    }

    @Test
    void anExplicitNoIsHeededEverywhere() {
        assertThatThrownBy(in(Environment.DEVELOPMENT).provider(PASSTHROUGH.with("allow_anonymous", false))::validate)
                .hasMessageContaining("allow_anonymous");
    }
}
