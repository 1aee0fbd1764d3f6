package dev.postern.password.internal;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Origin;
import dev.postern.Resource;
import dev.postern.audit.Actor;
import dev.postern.audit.AuditEvent;
import dev.postern.password.Account;
import dev.postern.password.Account.Status;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;

/**
 * The stored form of an account.
 *
 * @param securityStamp a random value, which is replaced to end the account's sessions and tokens
 */
record AccountRecord(
        String username,
        Account.Type type,
        Status status,
        Set<String> roles,
        Set<String> tags,
        Optional<PasswordHash> hash,
        Optional<SecondFactor> totp,
        Factors factors,
        Optional<Instant> createdAt,
        String securityStamp) {
    /**
     * A sealed secret for one-time codes.
     *
     * @param confirmedAt the step of the code that turned it on, which is thereby spent
     */
    record SecondFactor(Bytes sealed, OptionalLong confirmedAt) {}

    String key() {
        return AccountNames.requireKey(username);
    }

    AccountRecord withStatus(Status next) {
        return new AccountRecord(username, type, next, roles, tags, hash, totp, factors, createdAt, securityStamp);
    }

    AccountRecord withRoles(Set<String> next) {
        return new AccountRecord(username, type, status, next, tags, hash, totp, factors, createdAt, securityStamp);
    }

    AccountRecord withTags(Set<String> next) {
        return new AccountRecord(username, type, status, roles, next, hash, totp, factors, createdAt, securityStamp);
    }

    AccountRecord withHash(Optional<PasswordHash> next) {
        return new AccountRecord(username, type, status, roles, tags, next, totp, factors, createdAt, securityStamp);
    }

    AccountRecord withTotp(Optional<SecondFactor> next) {
        return new AccountRecord(username, type, status, roles, tags, hash, next, factors, createdAt, securityStamp);
    }

    AccountRecord withFactors(Factors next) {
        return new AccountRecord(username, type, status, roles, tags, hash, totp, next, createdAt, securityStamp);
    }

    AccountRecord withoutFactors() {
        return withTotp(Optional.empty()).withFactors(Factors.NONE);
    }

    /** Whether it has TOTP that was confirmed, or a factor that another provider verifies. */
    boolean hasSecondFactor() {
        return !factors.ids().isEmpty()
                || totp.filter(secret -> secret.confirmedAt().isPresent()).isPresent();
    }

    AccountRecord withNewSecurityStamp() {
        return new AccountRecord(
                username,
                type,
                status,
                roles,
                tags,
                hash,
                totp,
                factors,
                createdAt,
                UUID.randomUUID().toString());
    }

    Lockout.Target target() {
        return new Lockout.Target(key(), 0);
    }

    AuditEvent.Builder event(Actor actor, String eventType, InstantSource clock) {
        return actor.did(eventType, Resource.of("account", username), clock.instant());
    }

    /** Binds the sealed TOTP secret to this account. */
    String totpAssociatedData() {
        return "postern.accounts " + key() + " totp";
    }

    AuthContext context(Origin origin) {
        return AuthContext.of(username)
                .roles(roles)
                .attribute("account_type", type.name().toLowerCase(Locale.ROOT))
                .origin(origin)
                .exchangeable(true)
                .build();
    }
}
