package dev.postern.session;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.audit.Actor;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

class SessionContractTest extends ProviderContract {
    private static final Actor ALICE =
            new Actor(AuthContext.of("alice").exchangeable(true).build(), Optional.empty());

    @Override
    protected ProviderConfig provider() {
        return ProviderConfig.ofType("session");
    }

    @Override
    protected AuthRequest goodRequest() {
        return AuthRequest.to("read")
                .bearer(registry()
                        .provider(Sessions.class)
                        .exchange(ALICE)
                        .secret()
                        .reveal())
                .build();
    }

    @Override
    protected List<AuthRequest> badRequests() {
        OpenedSession ended = registry().provider(Sessions.class).exchange(ALICE);
        registry().provider(Sessions.class).all(ALICE).revoke(ended.session().id());
        return Stream.of(ended.secret().reveal(), "ps_" + "0".repeat(64))
                .map(token -> AuthRequest.to("read").bearer(token).build())
                .toList();
    }
}
