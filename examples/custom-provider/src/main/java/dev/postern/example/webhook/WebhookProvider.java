package dev.postern.example.webhook;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.SingleUse;
import dev.postern.spi.Source;
import java.security.GeneralSecurityException;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Verifies a header that holds the body's HMAC-SHA256 in hexadecimal. This scheme has no nonce, so the same delivery can
 * be sent again; a scheme that has one returns it as a {@link SingleUse}.
 */
record WebhookProvider(String header, Source<Secret> secret, AuthContext sender) implements AuthProvider {
    @Override
    public Set<CredentialKind> accepts() {
        return EnumSet.allOf(CredentialKind.class); // The header may come with any other credential, or with none.
    }

    @Override
    public Authentication authenticate(AuthRequest request) {
        List<String> signatures =
                request.http().map(call -> call.headers(header)).orElse(List.of());
        if (signatures.isEmpty()) {
            return Authentication.abstained("the request has no " + header + " header");
        }
        Optional<Secret> key = secret.current();
        if (key.isEmpty()) {
            return Authentication.failed(Reason.KEYS_UNAVAILABLE, "The webhook's secret cannot be read");
        }
        if (signatures.size() > 1 || !hmac(key.get(), request.body()).equals(Secret.of(signatures.get(0)))) {
            return Authentication.failed(Reason.BAD_SIGNATURE, header + " is not the signature of this body");
        }
        return Authentication.verified(sender);
    }

    private static Secret hmac(Secret key, byte[] body) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(key.revealBytes(), "HmacSHA256"));
            return Secret.of(HexFormat.of().formatHex(mac.doFinal(body)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every Java platform must have HmacSHA256", e);
        }
    }
}
