package dev.postern;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.ByteArrayInputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuthRequestTest {
    @ParameterizedTest
    @CsvSource({"a.b.c, JWT", "a.b., JWT", "a.b, OPAQUE", "a.b.c.d.e, OPAQUE", "pk_abc, OPAQUE", "'', OPAQUE"})
    void aBearerTokenIsAJwtOnlyWithThreeParts(String token, CredentialKind kind) {
        assertThat(AuthRequest.to("read").bearer(token).build().credentials())
                .extracting(Credential::kind)
                .containsExactly(kind);
    }

    @Test
    void aSecondCredentialOfOneKindIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> AuthRequest.to("read").bearer("one").bearer("two"));
    }

    @Test
    void theBodyIsReadOnceAndOnlyWhenAskedFor() {
        AtomicInteger opened = new AtomicInteger();
        AuthRequest request = AuthRequest.to("read")
                .body(() -> new ByteArrayInputStream(new byte[opened.incrementAndGet()]))
                .build();
        assertThat(opened).hasValue(0);

        assertThat(request.body()).hasSize(1);
        assertThat(request.toBuilder().build().body()).hasSize(1);
    }

    @Test
    void aBodyOverTheLimitNeverYieldsItsRemainder() {
        AuthRequest request = AuthRequest.to("read").body(new byte[5]).build();

        assertThatExceptionOfType(BodyException.class)
                .isThrownBy(request.withBodyLimit(4)::body)
                .matches(e -> e.error().reason().equals(Reason.TOO_LARGE));
        assertThatExceptionOfType(BodyException.class).isThrownBy(request::body);
    }

    @Test
    void headerNamesIgnoreCase() {
        assertThat(HttpCall.of("GET", URI.create("/"), Map.of("X-Key", List.of("a", "b")))
                        .headers("x-KEY"))
                .containsExactly("a", "b");
    }

    @ParameterizedTest
    @CsvSource({
        "orders:*, orders:read, true",
        "orders:*, order, false",
        "orders:read, orders:reads, false",
        "*, anything, true",
        "*:read, orders:read, false"
    })
    void onlyAFinalStarIsAWildcard(String pattern, String action, boolean permitted) {
        assertThat(new Restriction.Actions(Set.of(pattern))
                        .permits(AuthRequest.to(action).build()))
                .isEqualTo(permitted);
    }

    @Test
    void aRequestThatNamesNoResourceIsOutsideAResourceRestriction() {
        Restriction own = new Restriction.Resources(Set.of("1"));

        assertThat(own.permits(
                        AuthRequest.to("read").on(Resource.of("order", "1")).build()))
                .isTrue();
        assertThat(own.permits(
                        AuthRequest.to("read").on(Resource.of("order", "2")).build()))
                .isFalse();
        assertThat(own.permits(AuthRequest.to("read").build())).isFalse();
    }
}
