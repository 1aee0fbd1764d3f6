package dev.postern;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.spi.Content;
import dev.postern.spi.SingleUse;
import java.net.URI;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SecretTest {
    private static final String TOKEN = "hunter2-hunter2";

    @Test
    void nothingThatHoldsASecretPrintsIt() {
        AuthRequest request = AuthRequest.to("read")
                .bearer(TOKEN)
                .credential(new Credential.Jwt(Secret.of(TOKEN)))
                .http(HttpCall.of(
                        "GET", URI.create("https://a.example/x?key=" + TOKEN), Map.of("Cookie", List.of(TOKEN))))
                .build();

        assertThat(List.of(
                                request,
                                request.credentials(),
                                request.http(),
                                Content.of(TOKEN),
                                new SingleUse("otp", TOKEN, Instant.EPOCH))
                        .toString())
                .doesNotContain(TOKEN);
    }

    @Test
    void secretsAreEqualByContentAndTheirHashCodeTellsNothing() {
        assertThat(Secret.of(TOKEN))
                .isEqualTo(Secret.of(TOKEN.getBytes(UTF_8)))
                .isNotEqualTo(Secret.of(TOKEN + "x"))
                .isNotEqualTo(Secret.of(""));
        assertThat(Secret.of(TOKEN)).hasSameHashCodeAs(Secret.of("other"));
    }

    @Test
    void aSecretCannotBeChangedThroughAnArray() {
        byte[] bytes = {1, 2};
        Secret secret = Secret.of(bytes);
        bytes[0] = 9;
        secret.revealBytes()[1] = 9;

        assertThat(secret.revealBytes()).containsExactly(1, 2);
    }

    @Test
    void aTextSecretLosesItsByteOrderMarkAndOneLineEnd() {
        for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
            assertThat(Content.of("\uFEFFkey \r\n".getBytes(charset)).secret()).isEqualTo(Secret.of("key "));
        }
        assertThat(Content.of("key\n\n").secret()).isEqualTo(Secret.of("key\n"));
    }

    @Test
    void aSecretWithAnAccentReadsTheSameInUtf16() {
        assertThat(Content.of("\uFEFFp\u00e4ssword\r".getBytes(UTF_16LE)).secret())
                .isEqualTo(Secret.of("p\u00e4ssword"));
    }

    @Test
    void aBinarySecretStaysAsItIs() {
        byte[] random = {(byte) 0xff, (byte) 0xfe, 0x41, (byte) 0x9c, 0x0a, 0x00};

        assertThat(Content.of(random).secret().revealBytes()).isEqualTo(random);
    }
}
