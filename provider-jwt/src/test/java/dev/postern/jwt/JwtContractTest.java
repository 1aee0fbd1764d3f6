package dev.postern.jwt;

import dev.postern.AuthRequest;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import dev.postern.testkit.TestIssuer;
import dev.postern.testkit.TestToken;
import java.util.List;

class JwtContractTest extends ProviderContract {
    private TestIssuer issuer;

    @Override
    protected ProviderConfig provider() {
        issuer = closeAfterwards(TestIssuer.start(clock(), "EdDSA"));
        return issuer.provider("orders");
    }

    @Override
    protected AuthRequest goodRequest() {
        return request(issuer.token("alice", "orders"));
    }

    @Override
    protected List<AuthRequest> badRequests() {
        return List.of(
                request(issuer.token("alice", "billing")),
                request(issuer.token("alice", "orders").claim("exp", 1)),
                request(issuer.token("alice", "orders").header("kid", "unknown")),
                request(issuer.token("alice", "orders").header("alg", "none")));
    }

    private static AuthRequest request(TestToken token) {
        return AuthRequest.to("read").bearer(token.sign()).build();
    }
}
