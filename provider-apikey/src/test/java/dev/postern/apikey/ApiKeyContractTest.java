package dev.postern.apikey;

import dev.postern.AuthRequest;
import dev.postern.audit.Actor;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import java.util.List;

class ApiKeyContractTest extends ProviderContract {
    @Override
    protected ProviderConfig provider() {
        return ProviderConfig.ofType("apikey");
    }

    @Override
    protected AuthRequest goodRequest() {
        return bearing(issue().secret().reveal());
    }

    @Override
    protected List<AuthRequest> badRequests() {
        IssuedKey revoked = issue();
        registry()
                .provider(ApiKeys.class)
                .revoke(Actor.named("admin"), revoked.key().id());
        return List.of(
                bearing(revoked.secret().reveal()),
                bearing(issue().key().id() + "0".repeat(56)),
                bearing("pk_" + "1".repeat(64)));
    }

    private IssuedKey issue() {
        return registry().provider(ApiKeys.class).issue(Actor.named("admin"), KeyTerms.of("ci"));
    }

    private static AuthRequest bearing(String key) {
        return AuthRequest.to("read").bearer(key).build();
    }
}
