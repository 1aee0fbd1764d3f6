package dev.postern.session.internal;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Origin;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * All that is kept of a session.
 *
 * @param opener the provider that opened it, since a token's prefix is no part of what is stored
 */
record SessionRecord(
        Bytes sha256, String opener, AuthContext caller, Optional<String> scope, Instant createdAt, Instant expiresAt) {
    private static final int ID_DIGITS = 32;

    /** A part of the token's hash, from which the token cannot be had. */
    static String idOf(Bytes sha256) {
        return sha256.toHex().substring(0, ID_DIGITS);
    }

    static boolean isId(String text) {
        return text.matches("[0-9a-f]{" + ID_DIGITS + "}");
    }

    /** The caller with other origins. A builder cannot take any away. */
    static AuthContext resting(AuthContext caller, List<Origin> origins) {
        AuthContext.Builder copy = (caller.isAnonymous() ? AuthContext.anonymous() : AuthContext.of(caller.principal()))
                .principal(caller.principal())
                .provider(caller.provider())
                .roles(caller.roles())
                .scopes(caller.scopes());
        caller.attributes().forEach(copy::attribute);
        caller.restrictions().forEach(copy::restriction);
        caller.exchangedFrom().forEach(copy::exchangedFrom);
        origins.forEach(copy::origin);
        return copy.build();
    }

    String id() {
        return idOf(sha256);
    }

    /** Whom the token stands for: the first caller, with all that bound them, resting on this session too. */
    AuthContext context(Origin own) {
        AuthContext.Builder context = caller.toBuilder()
                .provider(opener)
                .exchangedFrom(caller.provider())
                .exchangeable(false)
                .attribute("session_id", id())
                .expiresAt(expiresAt)
                .origin(own);
        scope.ifPresent(name -> context.attribute(Scopes.ATTRIBUTE, name));
        return context.build();
    }
}
