package dev.postern.password.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScryptLimitsTest {
    @ParameterizedTest
    @CsvSource({"1024:32:16, 4160", "16384:32:16, 65600", "2:8:1, 3"})
    void aHashAtTheLimitsIsAcceptedAndReservesItsMemory(String cost, int kibibytes) {
        PasswordHash hash = PasswordHash.parse("scrypt:" + cost + "$salt$" + "ab".repeat(128));

        assertThat(hash.kibibytes()).isBetween(kibibytes, kibibytes + 1);
        assertThat(hash.isWeak()).isFalse();
    }
}
