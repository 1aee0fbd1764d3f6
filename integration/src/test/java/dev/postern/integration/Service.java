package dev.postern.integration;

import static org.assertj.core.api.Assertions.assertThat;

import com.eatthepath.otp.TimeBasedOneTimePasswordGenerator;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Outcome;
import dev.postern.Secret;
import dev.postern.apikey.ApiKeys;
import dev.postern.audit.Actor;
import dev.postern.jwt.TokenIssuer;
import dev.postern.password.Accounts;
import dev.postern.password.TotpEnrollment;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.session.Sessions;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import javax.crypto.spec.SecretKeySpec;

/** A registry with passwords, keys, sessions and tokens of its own. */
final class Service implements AutoCloseable {
    static final Actor ADMIN = Actor.named("admin");
    static final Secret MASTER_KEY = Secret.of("the master key, which is long enough");

    final AuthRegistry auth;
    final Accounts accounts;
    final ApiKeys keys;
    final Sessions sessions;
    final TokenIssuer tokens;

    Service(InstantSource clock, UnaryOperator<AuthRegistry.Builder> more) {
        auth = more.apply(AuthRegistry.builder()
                        .variables(Map.of())
                        .clock(clock)
                        .set("master_key", Map.of("file", MASTER_KEY))
                        .provider(ProviderConfig.ofType("password")
                                .with("roles", List.of("a", "b"))
                                .with("argon2", Map.of("memory_kib", 32, "iterations", 1))
                                .with("hashes_at_once", 4))
                        .provider(ProviderConfig.ofType("apikey"))
                        .provider(ProviderConfig.ofType("session")
                                .with("lifetime", "12h")
                                .with("idle", "2h"))
                        .provider(ProviderConfig.ofType("jwt")
                                .with("issuer", "https://auth.example.com")
                                .with("audience", "orders")
                                .with("issue", Map.of("lifetime", "6h", "system_lifetime", "6h"))))
                .build();
        accounts = auth.provider(Accounts.class);
        keys = auth.provider(ApiKeys.class);
        sessions = auth.provider(Sessions.class);
        tokens = auth.provider(TokenIssuer.class);
    }

    Optional<Actor> holderOf(Secret token) {
        return admitted(AuthRequest.to("read").bearer(token.reveal()));
    }

    Optional<Actor> logIn(String username, Secret password, Optional<Secret> code) {
        return admitted(AuthRequest.to("read").credential(Credential.Opaque.password(username, password, code)));
    }

    private Optional<Actor> admitted(AuthRequest.Builder builder) {
        AuthRequest request = builder.build();
        Decision decision = auth.check(request);
        assertThat(decision.outcome()).as("%s", decision).isIn(Outcome.ALLOWED, Outcome.UNAUTHENTICATED);
        return decision instanceof Decision.Allowed allowed
                ? Optional.of(Actor.of(allowed.context(), request))
                : Optional.empty();
    }

    static Secret codeOf(TotpEnrollment enrollment, Instant time) throws Exception {
        SecretKeySpec key = new SecretKeySpec(
                new org.apache.commons.codec.binary.Base32()
                        .decode(enrollment.key().reveal()),
                "HmacSHA1");
        return Secret.of(new TimeBasedOneTimePasswordGenerator().generateOneTimePasswordString(key, time));
    }

    @Override
    public void close() {
        auth.close();
    }
}
