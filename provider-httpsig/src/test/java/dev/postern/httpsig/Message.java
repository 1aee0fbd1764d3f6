package dev.postern.httpsig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.crypto.Algorithm;
import dev.postern.crypto.SigningKey;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.ProviderConfig;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.security.PublicKey;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A request that is signed over a base which the test writes out, and so without the product's help. */
final class Message {
    static final long NOW = 1_893_456_000;
    static final String PARAMETERS = ";created=" + NOW + ";keyid=\"k\"";
    static final SigningKey KEY = SigningKey.generate(Algorithm.ES256);

    private final Map<String, List<String>> headers = new LinkedHashMap<>();
    private final String url;
    private String body = "";

    Message(String url) {
        this.url = url;
    }

    static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(der) + "\n-----END " + label
                + "-----\n";
    }

    static Map<String, Object> entry(String id, PublicKey key) {
        return Map.of("id", id, "public_key", pem("PUBLIC KEY", key.getEncoded()));
    }

    static ProviderConfig provider() {
        return ProviderConfig.ofType("httpsig").with("keys", List.of(entry("k", KEY.publicKey())));
    }

    Message header(String name, String... values) {
        headers.put(name, List.of(values));
        return this;
    }

    Message body(String text) {
        body = text;
        return this;
    }

    /** Each line is one of the base's, with single quotes for double ones. */
    Message sign(String label, SigningKey key, String parameters, String... lines) {
        List<String> base =
                Stream.of(lines).map(line -> line.replace('\'', '"')).toList();
        String input = base.stream().map(line -> line.split(": ", 2)[0]).collect(Collectors.joining(" ", "(", ")"))
                + parameters.replace('\'', '"');
        String text = base.stream().map(line -> line + "\n").collect(Collectors.joining()) + "\"@signature-params\": "
                + input;
        return add(label, input, key.sign(text.getBytes(UTF_8)));
    }

    Message sign(String... lines) {
        return sign("sig", KEY, PARAMETERS, lines);
    }

    Message add(String label, String input, byte[] signature) {
        headers.computeIfAbsent("Signature-Input", unused -> new ArrayList<>()).add(label + "=" + input);
        headers.computeIfAbsent("Signature", unused -> new ArrayList<>())
                .add(label + "=:" + Base64.getEncoder().encodeToString(signature) + ":");
        return this;
    }

    String input(int index) {
        return headers.get("Signature-Input").get(index).split("=", 2)[1];
    }

    byte[] signature(int index) {
        return Base64.getDecoder().decode(headers.get("Signature").get(index).split(":", -1)[1]);
    }

    Message signedBy(RequestSigner signer) {
        signer.headers(request().http().orElseThrow(), body.getBytes(UTF_8)).forEach(this::header);
        return this;
    }

    HttpArrival arrival(String host, String target) {
        HttpArrival arrival =
                HttpArrival.of("POST", "http", host, target).body(() -> new ByteArrayInputStream(body.getBytes(UTF_8)));
        headers.forEach((name, values) -> values.forEach(value -> arrival.header(name, value)));
        return arrival;
    }

    AuthRequest withUntrustedHost() {
        return AuthRequest.to("read")
                .http(HttpCall.of("POST", URI.create(url), headers))
                .build();
    }

    AuthRequest request() {
        return AuthRequest.to("read")
                .http(HttpCall.of("POST", URI.create(url), headers).withHostSource(HttpCall.HostSource.SERVICE))
                .body(body.getBytes(UTF_8))
                .build();
    }

    /** The reason of the denial, or {@code allowed}. */
    String sendTo(AuthRegistry auth) {
        return auth.check(request()) instanceof Decision.Denied denied
                ? denied.error().reason().code()
                : "allowed";
    }
}
