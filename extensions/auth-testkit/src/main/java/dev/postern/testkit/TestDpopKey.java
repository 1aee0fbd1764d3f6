package dev.postern.testkit;

import com.nimbusds.jose.JOSEException;
import dev.postern.Secret;
import java.time.InstantSource;
import java.util.Base64;
import java.util.UUID;

/**
 * A client's key for DPoP (RFC 9449).
 *
 * <pre>{@code
 * String token = issuer.token("alice", "orders").claim("cnf", Map.of("jkt", key.thumbprint())).sign();
 * String proof = key.proof("GET", "https://api.example.com/orders", token).sign();
 * }</pre>
 */
public final class TestDpopKey {
    private final InstantSource clock;
    private final IssuerKey key;

    private TestDpopKey(InstantSource clock, IssuerKey key) {
        this.clock = clock;
        this.key = key;
    }

    /** A new key for a JOSE algorithm, such as {@code ES256}. */
    public static TestDpopKey generate(InstantSource clock, String algorithm) {
        return new TestDpopKey(clock, IssuerKey.generate("dpop", algorithm));
    }

    /** The value of a bound token's {@code jkt}. */
    public String thumbprint() {
        try {
            return key.publicJwk().computeThumbprint().toString();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A proof for one request that carries this access token. */
    public TestToken proof(String method, String url, String accessToken) {
        return new TestToken(key)
                .withoutHeader("kid")
                .header("typ", "dpop+jwt")
                .header("jwk", key.publicJwk().toJSONObject())
                .claim("jti", UUID.randomUUID().toString())
                .claim("htm", method)
                .claim("htu", url)
                .claim("iat", clock.instant())
                .claim(
                        "ath",
                        Base64.getUrlEncoder()
                                .withoutPadding()
                                .encodeToString(Secret.of(accessToken).sha256().toArray()));
    }
}
