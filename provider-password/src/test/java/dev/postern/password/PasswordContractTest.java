package dev.postern.password;

import dev.postern.AuthRequest;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import java.util.List;
import java.util.Map;

class PasswordContractTest extends ProviderContract {
    @Override
    protected ProviderConfig provider() {
        return PasswordFixture.CHEAP
                .with("accounts", Map.of("username", "alice", "password_hash", Hashes.ARGON2ID))
                .with("lockout", Map.of("failures", 1000));
    }

    @Override
    protected AuthRequest goodRequest() {
        return PasswordFixture.request("alice", PasswordFixture.PASSWORD, "");
    }

    @Override
    protected List<AuthRequest> badRequests() {
        return List.of(
                PasswordFixture.request("alice", "not the password", ""),
                PasswordFixture.request("nobody", PasswordFixture.PASSWORD, ""));
    }
}
