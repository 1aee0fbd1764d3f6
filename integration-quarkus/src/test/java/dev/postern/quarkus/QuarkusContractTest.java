package dev.postern.quarkus;

import dev.postern.testkit.HostApplication;
import dev.postern.testkit.HostContract;
import io.quarkus.test.common.http.TestHTTPResource;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import java.net.URI;
import java.util.Map;
import java.util.Set;

@QuarkusTest
@TestProfile(QuarkusContractTest.OwnApplication.class)
class QuarkusContractTest extends HostContract {
    /** The contract closes the registries, so other tests cannot share its application. */
    public static class OwnApplication implements QuarkusTestProfile {
        /** Or Quarkus's CORS filter would refuse the contract's foreign origin before Postern could. */
        @Override
        public Map<String, String> getConfigOverrides() {
            return Map.of("quarkus.http.cors.origins", "https://app.example.com,https://other.example");
        }
    }

    @TestHTTPResource
    URI base;

    @Override
    protected HostApplication application() {
        return Shop.APPLICATION;
    }

    @Override
    protected Server start(HostApplication application) {
        return new Server(base.getPort(), () -> {});
    }

    @Override
    protected Set<Feature> features() {
        return Set.of(Feature.HTTP, Feature.PROVIDER_PATHS);
    }
}
