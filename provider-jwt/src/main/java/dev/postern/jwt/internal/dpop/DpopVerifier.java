package dev.postern.jwt.internal.dpop;

import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Environment;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.crypto.Algorithm;
import dev.postern.jwt.internal.jose.HeaderCache;
import dev.postern.jwt.internal.jose.InvalidTokenException;
import dev.postern.jwt.internal.jose.Jws;
import dev.postern.jwt.internal.jose.StrictJson;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import dev.postern.spi.SingleUse;
import java.net.URI;
import java.security.InvalidKeyException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Verifies a DPoP proof (RFC 9449, section 4.3). */
public final class DpopVerifier {
    public static final List<String> ALGORITHMS = List.of(
            "ES256", "ES384", "ES512", "EdDSA", "Ed25519", "PS256", "PS384", "PS512", "RS256", "RS384", "RS512");
    public static final String CHALLENGE = "DPoP algs=\"" + String.join(" ", ALGORITHMS) + "\"";

    private static final Duration LIFETIME = Duration.ofMinutes(1);
    private static final int MAX_ID_LENGTH = 256;
    private static final Reason NO_PUBLIC_URL = new Reason(Outcome.MISCONFIGURED, "no_public_url");

    private final boolean required;
    private final boolean production;
    private final Optional<URI> publicUrl;
    private final Duration skew;
    private final InstantSource clock;

    private enum Use {
        ALLOWED,
        REQUIRED
    }

    public DpopVerifier(Settings settings, Duration skew, ProviderContext context) {
        required = settings.find("dpop")
                .filter(use -> use.asEnum(Use.class) == Use.REQUIRED)
                .isPresent();
        this.skew = skew;
        clock = context.clock();
        production = context.environment() == Environment.PRODUCTION;
        publicUrl = context.publicUrl();
        if (required && publicUrl.isEmpty()) {
            LoggerFactory.getLogger("dev.postern.jwt")
                    .warn(
                            "Set http.public_url. Without it the provider {} cannot tell a DPoP proof that was made for"
                                    + " another service, so in production it refuses every request to an HTTP server",
                            context.name());
        }
    }

    public boolean isRequired() {
        return required;
    }

    SingleUse check(AuthRequest request, Bytes tokenHash, ProofKey key) throws InvalidTokenException {
        Secret text = request.dpopProof()
                .orElseThrow(() ->
                        TokenBinding.mismatch("The token is bound to a DPoP key, and was presented as a bearer token"));
        HttpCall call = request.http().orElseThrow(() -> invalid("can be used only with an HTTP request"));
        Jws proof = parse(text);
        Map<String, Object> claims = proof.claims();
        if (!call.method().equals(claims.get("htm"))) {
            throw invalid("is for another method");
        }
        if (!(claims.get("htu") instanceof String url) || !TargetUri.same(url, call.url())) {
            throw invalid("is not for " + TargetUri.of(call.url()) + "; behind a proxy, set http.public_url");
        }
        if (!Jws.encode(tokenHash.toArray()).equals(claims.get("ath"))) {
            throw invalid("is for another token");
        }
        if (!(claims.get("jti") instanceof String id) || id.isEmpty() || id.length() > MAX_ID_LENGTH) {
            throw invalid("needs a jti of up to " + MAX_ID_LENGTH + " characters");
        }
        Instant expiresAt = checkTime(claims.get("iat"));
        checkSignature(proof, key);
        checkHost(call);
        return new SingleUse("dpop " + key.thumbprint(), id, expiresAt);
    }

    /** Another service that was sent this token and proof could send them on, with its own name as the Host. */
    private void checkHost(HttpCall call) throws InvalidTokenException {
        if (call.hostSource() == HttpCall.HostSource.SERVICE) {
            return;
        }
        if (publicUrl.isPresent()) {
            if (!TargetUri.sameOrigin(publicUrl.get(), call.url())) {
                throw invalid("is not for the host of http.public_url");
            }
        } else if (production && call.hostSource() == HttpCall.HostSource.CLIENT) {
            throw new InvalidTokenException(
                    NO_PUBLIC_URL,
                    "The DPoP proof verifies, but may be meant for another service. Set http.public_url");
        }
    }

    private static Jws parse(Secret text) throws InvalidTokenException {
        Jws proof;
        try {
            proof = Jws.parse(text, new HeaderCache());
        } catch (InvalidTokenException malformed) {
            throw invalid("is missing, repeated or malformed");
        }
        if (!Jws.shortType(String.valueOf(proof.header().get("typ"))).equals("dpop+jwt")
                || proof.header().containsKey("crit")) {
            throw invalid("needs the typ dpop+jwt, and no crit");
        }
        return proof;
    }

    /** Returns the instant from which the proof is refused, and so need not be remembered. */
    private Instant checkTime(@Nullable Object issued) throws InvalidTokenException {
        Instant now = clock.instant();
        if (issued instanceof Number seconds) {
            Instant issuedAt = Instant.ofEpochMilli((long) (seconds.doubleValue() * 1000));
            Instant expiresAt = issuedAt.plus(LIFETIME).plus(skew);
            if (!issuedAt.isAfter(now.plus(skew)) && now.isBefore(expiresAt)) {
                return expiresAt;
            }
        }
        throw invalid("was not made within the last minute");
    }

    private static void checkSignature(Jws proof, ProofKey key) throws InvalidTokenException {
        Map<String, Object> jwk = StrictJson.members(proof.header().get("jwk"));
        if (!key.matches(jwk)) {
            throw TokenBinding.mismatch("The DPoP proof is made with another key than the token is bound to");
        }
        Optional<Algorithm> algorithm =
                Algorithm.ofJoseName(String.valueOf(proof.header().get("alg")));
        try {
            if (algorithm.isEmpty() || !proof.isSignedBy(key.verificationKey(jwk), algorithm.get())) {
                throw invalid("has a bad signature");
            }
        } catch (InvalidKeyException e) {
            throw invalid("has a key that cannot be used: " + e.getMessage());
        }
    }

    private static InvalidTokenException invalid(String problem) {
        return new InvalidTokenException(AuthError.of(Reason.BINDING_MISMATCH, "The DPoP proof " + problem)
                .withChallenge(CHALLENGE + ", error=\"invalid_dpop_proof\""));
    }
}
