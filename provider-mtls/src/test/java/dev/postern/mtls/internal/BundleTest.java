package dev.postern.mtls.internal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.spi.Content;
import dev.postern.spi.Location;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class BundleTest {
    @Test
    void theLimitIsOnAllFilesTogether() {
        Location folder = new Location() {
            @Override
            public Content read() throws IOException {
                throw new IOException("it is a folder");
            }

            @Override
            public List<Location> files() {
                return List.of(() -> Content.of("a"), () -> Content.of(new byte[64 << 20]));
            }
        };

        assertThatThrownBy(new Bundle(folder)::read).hasMessageContaining("more than 64 MiB");
    }
}
