package dev.postern.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Reason;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.Authentication;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import dev.postern.spi.Source;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Small stand-ins for the registry's own tests; the test kit is built on the registry, so it cannot serve here. */
final class Fixtures {
    static final Instant START = Instant.parse("2030-01-01T00:00:00Z");
    static final AuthRequest REQUEST = AuthRequest.to("read").bearer("a-token").build();

    private Fixtures() {}

    static final class TestClock implements InstantSource {
        private final AtomicReference<Instant> now = new AtomicReference<>(START);

        void advance(Duration by) {
            now.updateAndGet(instant -> instant.plus(by));
        }

        @Override
        public Instant instant() {
            return now.get();
        }
    }

    record Fake(Function<AuthRequest, Authentication> answer, Set<String> tokenPrefixes, AtomicBoolean closed)
            implements AuthProvider {
        @Override
        public Set<CredentialKind> accepts() {
            return EnumSet.allOf(CredentialKind.class);
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            return answer.apply(request);
        }

        @Override
        public void close() {
            closed.set(true);
        }
    }

    static Fake answering(Function<AuthRequest, Authentication> answer) {
        return new Fake(answer, Set.of(), new AtomicBoolean());
    }

    static Fake verifying(AuthContext.Builder caller) {
        return answering(request -> Authentication.verified(caller.build()));
    }

    static AuthProviderFactory factory(String type, BiFunction<Settings, ProviderContext, AuthProvider> create) {
        return new AuthProviderFactory() {
            @Override
            public String type() {
                return type;
            }

            @Override
            public AuthProvider create(Settings settings, ProviderContext context) {
                return create.apply(settings, context);
            }
        };
    }

    /** Knows two types: {@code fixed} verifies its {@code principal}, and {@code sourced} the text at its {@code from}. */
    static AuthRegistry.Builder registry() {
        return AuthRegistry.builder()
                .variables(Map.of())
                .factory(factory(
                        "fixed",
                        (settings, context) -> verifying(
                                AuthContext.of(settings.get("principal").asString()))))
                .factory(factory("sourced", (settings, context) -> {
                    Source<String> source = context.watch(
                            settings.get("from").asLocation(),
                            content -> content.secret().reveal());
                    return answering(request -> source.current()
                            .map(name ->
                                    Authentication.verified(AuthContext.of(name).build()))
                            .orElseGet(() -> Authentication.failed(
                                    Reason.KEYS_UNAVAILABLE, source.problem().orElse(""))));
                }));
    }

    /** The principal, or the reason for the denial. */
    static String gist(Decision decision) {
        return decision instanceof Decision.Allowed allowed
                ? allowed.context().principal()
                : ((Decision.Denied) decision).error().reason().code();
    }

    /** Waits for a background thread to bring something about. */
    static void eventually(BooleanSupplier condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (!condition.getAsBoolean()) {
            assertThat(System.nanoTime() - deadline)
                    .as("the condition came true")
                    .isNegative();
            LockSupport.parkNanos(2_000_000);
        }
    }

    static String logged(Runnable action) {
        PrintStream err = System.err;
        ByteArrayOutputStream caught = new ByteArrayOutputStream();
        System.setErr(new PrintStream(caught, true, UTF_8));
        try {
            action.run();
        } finally {
            System.setErr(err);
        }
        return caught.toString(UTF_8);
    }
}
