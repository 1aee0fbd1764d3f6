package dev.postern.jdbc;

import static dev.postern.jdbc.Fixtures.ADMIN;
import static dev.postern.jdbc.Fixtures.answer;
import static dev.postern.jdbc.Fixtures.await;
import static dev.postern.jdbc.Fixtures.issue;
import static dev.postern.jdbc.Fixtures.node;
import static dev.postern.jdbc.Fixtures.racing;
import static dev.postern.jdbc.Fixtures.request;
import static dev.postern.jdbc.Fixtures.select;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Rate;
import dev.postern.apikey.ApiKeys;
import dev.postern.apikey.IssuedKey;
import dev.postern.apikey.KeyTerms;
import dev.postern.audit.AuditLog;
import dev.postern.audit.AuditQuery;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Rule;
import dev.postern.testkit.MovableClock;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Two registries on one PostgreSQL. Their clock stands still, so no limit refills. */
class TwoNodesTest {
    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    private final TestPostgres postgres = TestPostgres.create();
    private final AuthRegistry one = start();
    private final AuthRegistry two = start();

    private AuthRegistry start() {
        return node(Map.of("url", postgres.url()), clock)
                .set("rules", List.of(Map.of("id", "all", "effect", "allow")))
                .set("rate_limits", Map.of("shared", true))
                .set("throttle", Map.of("failures", "4/h", "shared", true))
                .set("audit", Map.of("database", true))
                .build();
    }

    @AfterEach
    void stop() {
        one.close();
        two.close();
    }

    private List<String> onBoth(int times, String token) throws Exception {
        return racing(IntStream.range(0, times)
                .<Callable<String>>mapToObj(i -> () -> answer(i % 2 == 0 ? one : two, token))
                .toList());
    }

    @Test
    void aKeyRevokedOnOneIsRefusedThereAtOnceAndByTheOtherWithinASecond() throws Exception {
        IssuedKey issued = issue(one, KeyTerms.of("ci"));
        String key = issued.secret().reveal();
        assertThat(onBoth(4, key)).containsOnly("allowed");
        clock.advance(Duration.ofDays(3650));

        one.provider(ApiKeys.class).revoke(ADMIN, issued.key().id());

        assertThat(answer(one, key)).isEqualTo("revoked");
        Thread.sleep(1000);
        assertThat(answer(two, key)).isEqualTo("revoked");
    }

    @Test
    void aRuleAddedOnOneHoldsOnTheOtherWithinASecond() throws Exception {
        String key = issue(one, KeyTerms.of("ci")).secret().reveal();
        assertThat(answer(two, key)).isEqualTo("allowed");

        one.rules().add(ADMIN, Rule.deny("no-ci").forPrincipals("ci"));

        Thread.sleep(1000);
        assertThat(answer(two, key)).isEqualTo("denied_by_rule");
    }

    @Test
    void aNonceIsSpentOnce() throws Exception {
        assertThat(onBoth(16, "nonce_1")).containsOnly("allowed", "replayed").containsOnlyOnce("allowed");
    }

    @Test
    void aSharedLimitIsUsedUpAndNotExceeded() throws Exception {
        String key = issue(one, KeyTerms.of("ci").withRateLimit(Rate.parse("20/h")))
                .secret()
                .reveal();

        assertThat(onBoth(50, key))
                .containsOnly("allowed", "rate_limited")
                .filteredOn("allowed"::equals)
                .hasSize(20);
    }

    @Test
    void failuresOnBothNodesAddUpToThrottleAnAddress() throws Exception {
        String key = issue(one, KeyTerms.of("ci")).secret().reveal();
        InetAddress guesser = InetAddress.getByAddress(new byte[] {(byte) 192, 0, 2, 1});
        InetAddress other = InetAddress.getByAddress(new byte[] {(byte) 192, 0, 2, 2});
        for (AuthRegistry node : List.of(one, two, one, two)) {
            assertThat(answer(node, request(key + "0").source(guesser))).isEqualTo("invalid_credential");
        }

        Thread.sleep(1000);
        for (AuthRegistry node : List.of(one, two)) {
            assertThat(answer(node, request(key).source(guesser))).isEqualTo("too_many_failures");
            assertThat(answer(node, request(key).source(other))).isEqualTo("allowed");
        }
    }

    @Test
    void theAuditLogHoldsTheDecisionsAndChangesOfBoth() {
        IssuedKey issued = issue(one, KeyTerms.of("ci"));
        clock.advance(Duration.ofSeconds(1));
        answer(two, issued.secret().reveal());

        AuditLog log = one.auditLog().orElseThrow();
        await(
                "both events are written",
                () -> log.search(AuditQuery.all(), "", 10).items().size() == 2);
        assertThat(log.search(AuditQuery.all(), "", 10).items())
                .map(event ->
                        event.type() + " by " + event.actor().orElseThrow().principal())
                .containsExactly("check by ci", "key.issued by admin");
        assertThat(select(postgres.url(), "SELECT string_agg(event, '') FROM postern_audit"))
                .contains(issued.key().id())
                .doesNotContain(issued.secret().reveal());
    }
}
