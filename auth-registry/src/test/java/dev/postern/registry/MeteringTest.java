package dev.postern.registry;

import static dev.postern.registry.Fixtures.gist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Rate;
import dev.postern.Reason;
import dev.postern.Restriction;
import dev.postern.registry.internal.wire.Addresses;
import dev.postern.spi.Authentication;
import dev.postern.store.Store;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MeteringTest {
    private static final AuthContext LIMITED = AuthContext.of("ci")
            .restriction(new Restriction.Limit("key", Restriction.Limit.REQUESTS, Rate.parse("2/m")))
            .restriction(new Restriction.Limit("key", "rows", Rate.parse("100/m")))
            .build();

    private final Fixtures.TestClock clock = new Fixtures.TestClock();
    private final Store store = new MemoryStore(clock);

    private AuthRegistry.Builder builder() {
        return Fixtures.registry()
                .clock(clock)
                .store(store)
                .provider("tokens", Fixtures.answering(request -> switch (request.credential(Credential.Opaque.class)
                        .map(token -> token.value().reveal())
                        .orElse("")) {
                    case "good" ->
                        Authentication.verified(AuthContext.of("alice").build());
                    case "down" -> Authentication.failed(Reason.KEYS_UNAVAILABLE, "down");
                    case "" -> Authentication.abstained("nothing");
                    default -> Authentication.failed(Reason.INVALID_CREDENTIAL, "wrong");
                }));
    }

    private AuthRegistry throttled(boolean shared) {
        return builder()
                .set("throttle", Map.of("failures", "2/m", "shared", shared))
                .build();
    }

    private static Decision from(AuthRegistry auth, String address, String token) {
        AuthRequest.Builder request =
                AuthRequest.to("read").source(Addresses.parse(address).orElseThrow());
        return auth.check((token.isEmpty() ? request : request.bearer(token)).build());
    }

    @Test
    void anAddressThatKeepsFailingWaitsAndNobodyElseDoes() {
        try (AuthRegistry auth = throttled(false)) {
            assertThat(gist(from(auth, "192.0.2.1", "bad"))).isEqualTo("invalid_credential");
            assertThat(gist(from(auth, "192.0.2.1", "good"))).isEqualTo("alice");
            assertThat(gist(from(auth, "192.0.2.1", "bad"))).isEqualTo("invalid_credential");

            Decision.Denied denied = (Decision.Denied) from(auth, "192.0.2.1", "good");

            assertThat(denied.error().reason()).isEqualTo(Reason.TOO_MANY_FAILURES);
            assertThat(denied.error().retryAfter()).contains(Duration.ofSeconds(30));
            assertThat(gist(from(auth, "192.0.2.2", "good"))).isEqualTo("alice");
            clock.advance(Duration.ofSeconds(30));
            assertThat(gist(from(auth, "192.0.2.1", "good"))).isEqualTo("alice");
        }
    }

    @Test
    void anIpv6NetworkCountsAsOneAddress() {
        try (AuthRegistry auth = throttled(false)) {
            from(auth, "2001:db8::1", "bad");
            from(auth, "2001:db8::2", "bad");

            assertThat(gist(from(auth, "2001:db8::ffff:3", "good"))).isEqualTo("too_many_failures");
            assertThat(gist(from(auth, "2001:db8:0:1::1", "good"))).isEqualTo("alice");
        }
    }

    @Test
    void neitherAnOutageNorAMissingCredentialIsAFailure() {
        try (AuthRegistry auth = throttled(false)) {
            Stream.of("", "", "", "down", "down", "down").forEach(token -> from(auth, "192.0.2.1", token));

            assertThat(gist(from(auth, "192.0.2.1", "good"))).isEqualTo("alice");
        }
    }

    @Test
    void aSharedThrottleCountsTheFailuresOnAllNodes() {
        try (AuthRegistry one = throttled(true);
                AuthRegistry other = throttled(true)) {
            from(one, "192.0.2.1", "bad");
            from(other, "192.0.2.1", "bad");

            assertThat(gist(from(one, "192.0.2.1", "good"))).isEqualTo("too_many_failures");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void limitsAreChargedByRequestAndByAmount(boolean shared) {
        try (AuthRegistry auth =
                builder().set("rate_limits", Map.of("shared", shared)).build()) {
            assertThat(Stream.generate(() -> gist(auth.authorize(LIMITED, Fixtures.REQUEST)))
                            .limit(3))
                    .containsExactly("ci", "ci", "rate_limited");
            assertThat(LongStream.of(101, 60, 60, 40, 0)
                            .mapToObj(rows -> gist(auth.charge(LIMITED, Fixtures.REQUEST, "rows", rows))))
                    .containsExactly("rate_limited", "ci", "rate_limited", "ci", "ci");
            assertThat(gist(auth.charge(LIMITED, Fixtures.REQUEST, "bytes", 1_000_000)))
                    .isEqualTo("ci");
            clock.advance(Duration.ofSeconds(30));
            assertThat(gist(auth.authorize(LIMITED, Fixtures.REQUEST))).isEqualTo("ci");
        }
    }

    @Test
    void aRequestThatThePolicyDeniesCostsNothing() {
        try (AuthRegistry auth =
                builder().rule(Rule.allow("read").onActions("read")).build()) {
            IntStream.range(0, 5)
                    .forEach(unused ->
                            auth.authorize(LIMITED, AuthRequest.to("write").build()));

            assertThat(gist(auth.authorize(LIMITED, Fixtures.REQUEST))).isEqualTo("ci");
        }
    }
}
