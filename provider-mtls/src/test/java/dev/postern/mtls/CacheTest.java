package dev.postern.mtls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheTest extends MtlsFixture {
    private static Map<String, Long> statistics(AuthRegistry auth) {
        return auth.status().providers().get(0).statistics();
    }

    @Test
    void aRepeatedChainIsAHitAlsoAfterAReloadThatChangedNothing() {
        AuthRegistry auth = registry(withCrls(root.crl(), issuing.crl()));
        check(auth, billing);
        auth.reload();

        assertThat(check(auth, billing)).isEqualTo(BILLING);
        assertThat(statistics(auth)).isEqualTo(Map.of("cache_hits", 1L, "cache_misses", 1L, "cache_size", 1L));
    }

    @Test
    void aCachedLeafStillNeedsItsIssuers() {
        AuthRegistry auth = registry(strict);

        assertThat(check(auth, billing)).isEqualTo(BILLING);
        assertThat(check(auth, chain(billing))).isEqualTo("untrusted_certificate");
    }

    @Test
    void anEntryEndsWithAnIntermediateAndDoesNotReachBackInTime() {
        TestCertificate leaf = root.certificate("CN=Brief")
                .valid(clock.instant(), in(Duration.ofHours(1)))
                .issueAuthority()
                .certificate(BILLING)
                .issue();
        AuthRegistry auth = registry(strict);
        assertThat(check(auth, leaf)).isEqualTo(BILLING);

        clock.advance(Duration.ofMinutes(-1));
        assertThat(check(auth, leaf)).isEqualTo("not_yet_valid");
        clock.advance(Duration.ofHours(2));
        assertThat(check(auth, leaf)).isEqualTo("expired");
        assertThat(statistics(auth)).containsEntry("cache_hits", 0L);
    }

    @Test
    void refusedChainsTakeNoRoomAndOneLeafTakesOnePlace() {
        AuthRegistry auth = registry(strict);
        for (int i = 0; i < 5; i++) {
            TestCertificate unlisted = issuing.certificate("CN=intern").issue();
            check(auth, unlisted);
            check(auth, chain(billing, issuing.own(), unlisted));
        }

        assertThat(statistics(auth)).containsEntry("cache_size", 1L);
    }

    @ParameterizedTest
    @CsvSource({"0", "3"})
    void theCacheKeepsToItsSize(long size) {
        AuthRegistry auth = registry(strict.with("cache_size", size));
        for (int i = 0; i < 10; i++) {
            assertThat(check(auth, issuing.certificate(BILLING).issue())).isEqualTo(BILLING);
        }

        assertThat(statistics(auth).get("cache_size")).isLessThanOrEqualTo(size);
    }

    @Test
    void aRememberedIntermediateIsNotTakenForAnotherRootsOfTheSameName(@TempDir Path folder) throws IOException {
        Path roots = Files.writeString(folder.resolve("ca.pem"), root.pem());
        AuthRegistry auth = registry(strict.with("ca_certs_path", roots.toString()));
        assertThat(check(auth, billing)).isEqualTo(BILLING);

        Files.writeString(roots, TestAuthority.create(clock).pem());
        auth.reload();

        assertThat(check(auth, issuing.certificate(BILLING).issue())).isEqualTo("untrusted_certificate");
    }
}
