package dev.postern.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthRequest;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.MovableClock;
import dev.postern.testkit.TestIssuer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PosternMetricsTest {
    @Test
    void decisionsCachesAndKeysShowUnderTagsThatNoCallerChooses() {
        MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
        MeterRegistry meters = new SimpleMeterRegistry();
        try (TestIssuer issuer = TestIssuer.start(clock, "EdDSA");
                AuthRegistry auth = AuthRegistry.builder()
                        .clock(clock)
                        .provider(issuer.provider("orders").named("sso"))
                        .build();
                PosternMetrics metrics = PosternMetrics.of(auth)) {
            metrics.bindTo(meters);
            String good = issuer.token("chosen", "orders").sign();
            Stream.of(good, good, good, issuer.token("chosen", "chosen").sign(), "chosen")
                    .forEach(token ->
                            auth.check(AuthRequest.to("chosen").bearer(token).build()));
            clock.advance(Duration.ofSeconds(90));

            assertThat(meters.get("postern.decisions")
                            .tags("provider", "sso", "outcome", "allowed")
                            .timer()
                            .count())
                    .isEqualTo(3);
            assertThat(meters.get("postern.decisions")
                            .tags("provider", "sso", "reason", "wrong_audience")
                            .timer()
                            .count())
                    .isOne();
            assertThat(meters.get("postern.decisions")
                            .tags("provider", "none", "outcome", "unauthenticated")
                            .timer()
                            .count())
                    .isOne();
            assertThat(meters.get("postern.cache.hits").functionCounter().count())
                    .isEqualTo(2);
            assertThat(meters.get("postern.key.age").timeGauge().value(TimeUnit.SECONDS))
                    .isEqualTo(90);
            assertThat(meters.get("postern.ready").gauge().value()).isOne();
            assertThat(meters.getMeters())
                    .noneMatch(meter -> meter.getId().toString().contains("chosen"));
        }
    }
}
