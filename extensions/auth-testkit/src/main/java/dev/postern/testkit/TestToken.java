package dev.postern.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.JSONObjectUtils;
import java.time.Instant;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;

/** A token of a {@link TestIssuer} that is not signed yet. Any part of it can be made wrong. Not safe across threads. */
public final class TestToken {
    private final IssuerKey key;
    private final Map<String, Object> header = new LinkedHashMap<>();
    private final Map<String, Object> claims = new LinkedHashMap<>();

    TestToken(IssuerKey key) {
        this.key = key;
        header("alg", key.algorithm()).header("kid", key.id());
    }

    /**
     * Sets a claim.
     *
     * @param value text, a number, a boolean, an {@link Instant}, or a list or map of JSON values
     */
    public TestToken claim(String name, Object value) {
        claims.put(name, value instanceof Instant instant ? instant.getEpochSecond() : value);
        return this;
    }

    /** Removes a claim. */
    public TestToken withoutClaim(String name) {
        claims.remove(name);
        return this;
    }

    /** Sets a header parameter. This does not change how the token is signed. */
    public TestToken header(String name, Object value) {
        header.put(name, value);
        return this;
    }

    /** Removes a header parameter. */
    public TestToken withoutHeader(String name) {
        header.remove(name);
        return this;
    }

    /** The token in compact form. */
    public String sign() {
        return sign(JSONObjectUtils.toJSONString(claims).getBytes(UTF_8));
    }

    /** The token with exactly these bytes in place of its claims. */
    public String sign(byte[] payload) {
        String input = encode(JSONObjectUtils.toJSONString(header).getBytes(UTF_8)) + "." + encode(payload);
        return input + "." + encode(key.sign(input.getBytes(UTF_8)));
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
