package dev.postern.audit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Resource;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class ActorTest {
    @Test
    void aChangeIsTimedNoFinerThanADecision() {
        AuditEvent event = Actor.named("setup")
                .did("key.issued", Resource.of("apikey", "k"), Instant.parse("2030-01-01T00:00:00.123987Z"))
                .build();

        assertThat(event.time()).isEqualTo("2030-01-01T00:00:00.123Z");
    }
}
