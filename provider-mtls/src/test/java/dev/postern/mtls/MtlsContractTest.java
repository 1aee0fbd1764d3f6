package dev.postern.mtls;

import dev.postern.AuthRequest;
import dev.postern.Secret;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.ProviderContract;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.time.Instant;
import java.util.List;

class MtlsContractTest extends ProviderContract {
    private final TestAuthority root = TestAuthority.create(clock());
    private final TestAuthority issuing = root.intermediate("CN=Issuing CA");
    private final TestCertificate good =
            issuing.certificate("CN=billing").dns("billing.internal").issue();
    private final TestCertificate revoked = issuing.certificate("CN=billing").issue();

    @Override
    protected ProviderConfig provider() {
        issuing.revoke(revoked);
        return root.provider("CN=billing").with("crls_path", Secret.of(root.crl() + issuing.crl()));
    }

    @Override
    protected AuthRequest goodRequest() {
        return request(good);
    }

    @Override
    protected List<AuthRequest> badRequests() {
        return List.of(
                request(revoked),
                request(issuing.certificate("CN=intern").issue()),
                request(issuing.certificate("CN=billing")
                        .valid(Instant.EPOCH, Instant.EPOCH.plusSeconds(1))
                        .issue()),
                request(TestAuthority.create(clock()).certificate("CN=billing").issue()));
    }

    private static AuthRequest request(TestCertificate certificate) {
        return AuthRequest.to("read").credential(certificate.credential()).build();
    }
}
