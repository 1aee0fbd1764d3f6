package dev.postern.httpsig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Decision;
import dev.postern.Environment;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpArrival;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Passage;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ComponentsTest extends Registries {
    private static String digest(String algorithm, String body) throws NoSuchAlgorithmException {
        return ":"
                + Base64.getEncoder()
                        .encodeToString(MessageDigest.getInstance(algorithm).digest(body.getBytes(UTF_8))) + ":";
    }

    @Test
    void everyDerivedComponentHasItsValue() {
        AuthRegistry auth = start(lenient());
        String query = "?a=x+y%0a~*&b%22=%ff%2&flag&&e=";

        assertThat(new Message("HTTPS://user@API.example.com:443/a%2Fb" + query.replace("%2&", "%252&"))
                        .sign(
                                "'@method': POST",
                                AUTHORITY,
                                "'@scheme': https",
                                "'@path': /a%2Fb",
                                "'@query-param';name='a': x%20y%0A%7E*",
                                "'@query-param';name='b%22': %FF%252",
                                "'@query-param';name='flag': ",
                                "'@query-param';name='e': ")
                        .sendTo(auth))
                .isEqualTo("allowed");
        assertThat(new Message("http://api.example.com:443/a?b=%2d")
                        .sign(
                                "'@target-uri': http://api.example.com:443/a?b=%2d",
                                "'@request-target': /a?b=%2d", "'@query': ?b=%2d")
                        .sendTo(auth))
                .isEqualTo("allowed");
        assertThat(new Message("http://api.example.com:80")
                        .sign(AUTHORITY, "'@path': /", "'@query': ?")
                        .sendTo(auth))
                .isEqualTo("allowed");
    }

    @Test
    void headersAreJoinedSelectedAndWrapped() {
        assertThat(new Message(URL)
                        .header("Lines", " a ", "b,\tc")
                        .header("Empty", "")
                        .header("Dict", "a=1,  b=2.50;x=?1", "c=(p   q), d")
                        .header("Items", "a,a ,  \"b\"")
                        .header("Raw", "é", "x")
                        .sign(
                                AUTHORITY,
                                "'lines': a, b,\tc",
                                "'empty': ",
                                "'dict';sf: a=1, b=2.5;x, c=(p q), d",
                                "'dict';key='c': (p q)",
                                "'dict';key='d': ?1",
                                "'items';sf: a, a, 'b'",
                                "'raw';bs: :6Q==:, :eA==:")
                        .sendTo(start(lenient())))
                .isEqualTo("allowed");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                AUTHORITY,
                "'@status': 200",
                "'@signature-params': x",
                "'@method';req: POST",
                "'@query-param': 1",
                "'Dict': a=1",
                "'': ",
                "dict: a=1",
                "'dict';tr: a=1",
                "'dict';req: a=1",
                "'dict';sf=?0: a=1",
                "'dict';bs;sf: :YT0x:",
                "'dict';key=a: 1",
                "'dict';key='b': ",
                "'absent': ",
                "'@query-param';name='twice': 1",
                "'@query-param';name='absent': ",
                "'wide': €",
                "'wide';bs: :Pw==:",
                "'wide';sf: €",
                "'altered';sf: list, read",
                "'broken': a\nb"
            })
    void aComponentThatHasNoOneValueIsRefused(String line) {
        assertThat(new Message(URL + "?twice=1&%74wice=2")
                        .header("Dict", "a=1")
                        .header("Wide", "€")
                        .header("Altered", "list=\"x, admin\", read, list")
                        .header("Broken", "a\nb")
                        .sign(AUTHORITY, line)
                        .sendTo(start(lenient())))
                .isEqualTo("malformed");
    }

    @Test
    void aSignatureMustCoverTheMethodTheAddressTheQueryAndTheBody() throws Exception {
        AuthRegistry auth = start(Message.provider());
        String digest = "sha-512=" + digest("SHA-512", "{}");
        List<String> all = List.of(
                "'@method': POST", AUTHORITY, "'@path': /orders", "'@query': ?a", "'content-digest': " + digest);
        Function<List<String>, String> send = lines -> new Message(URL + "?a")
                .body("{}")
                .header("Content-Digest", digest)
                .sign(lines.toArray(String[]::new))
                .sendTo(auth);

        assertThat(send.apply(all)).isEqualTo("allowed");
        assertThat(send.apply(List.of(all.get(0), "'@target-uri': " + URL + "?a", all.get(4))))
                .isEqualTo("allowed");
        assertThat(send.apply(List.of(all.get(0), AUTHORITY, "'@request-target': /orders?a", all.get(4))))
                .isEqualTo("allowed");
        assertThat(all.stream()
                        .map(left -> send.apply(
                                all.stream().filter(line -> !line.equals(left)).toList())))
                .containsOnly("insufficient_coverage");
        assertThat(new Message(URL + "?")
                        .sign(all.get(0), AUTHORITY, all.get(2))
                        .sendTo(auth))
                .isEqualTo("allowed");
    }

    @Test
    void aPartDoesNotCoverTheWhole() {
        AuthRegistry auth =
                start(Message.provider().with("required_components", List.of("Dict", "@query-param;name=\"a\"")));
        Function<String[], String> send = lines ->
                new Message(URL + "?a=1&b=2").header("Dict", "a=1").sign(lines).sendTo(auth);

        assertThat(send.apply(new String[] {"'dict';sf: a=1", "'@query': ?a=1&b=2"}))
                .isEqualTo("allowed");
        assertThat(send.apply(new String[] {"'dict';key='a': 1", "'@query': ?a=1&b=2"}))
                .isEqualTo("insufficient_coverage");
        assertThat(send.apply(new String[] {"'dict': a=1", "'@query-param';name='b': 2"}))
                .isEqualTo("insufficient_coverage");
    }

    @Test
    void onlyACoveredDigestOfAStrongAlgorithmVouchesForTheBody() throws Exception {
        AuthRegistry auth =
                start(Message.provider().with("required_components", List.of("@authority", "content-digest")));
        String md5 = digest("MD5", "a");
        String signed = digest("SHA-512", "a");
        String added = "md5=" + md5 + ", sha-512=" + signed + ", sha-256=" + digest("SHA-256", "b");
        Function<String, Message> covering =
                line -> new Message(URL).header("Content-Digest", added).sign(AUTHORITY, line);

        assertThat(covering.apply("'content-digest';key='sha-512': " + signed)
                        .body("a")
                        .sendTo(auth))
                .isEqualTo("allowed");
        assertThat(covering.apply("'content-digest';key='sha-512': " + signed)
                        .body("b")
                        .sendTo(auth))
                .isEqualTo("bad_signature");
        assertThat(covering.apply("'content-digest';key='sha-512': " + signed).sendTo(auth))
                .isEqualTo("bad_signature");
        assertThat(covering.apply("'content-digest';key='md5': " + md5)
                        .body("b")
                        .sendTo(auth))
                .isEqualTo("insufficient_coverage");
        assertThat(covering.apply("'content-digest': " + added).body("b").sendTo(auth))
                .isEqualTo("bad_signature");
        assertThat(new Message(URL)
                        .body("a")
                        .header("Content-Digest", "md5=" + md5)
                        .sign(AUTHORITY, "'content-digest': md5=" + md5)
                        .sendTo(auth))
                .isEqualTo("algorithm_not_allowed");
    }

    @Test
    void theAddressIsTheOneThatATrustedProxyReportsAndTheTargetIsAsSent() {
        HttpMapping http = HttpMapping.of(start(
                AuthRegistry.builder()
                        .environment(Environment.STAGING)
                        .set("http", Map.of("trusted_proxies", "10.0.0.0/8")),
                Message.provider().with("stripped_prefix", "/shop")));
        Message message = new Message(URL)
                .header("X-Forwarded-Host", "api.example.com")
                .header("X-Forwarded-Proto", "https")
                .sign("'@method': POST", "'@target-uri': https://api.example.com/shop/orders?f=a|b{%");
        Function<String, Passage> from = peer -> http.check(
                message.arrival("backend:8080", "/orders?f=a|b{%").peer(peer), Optional.of(Access.to("read")));

        assertThat(from.apply("10.0.0.1")).isInstanceOf(Passage.Admitted.class);
        assertThat(from.apply("192.0.2.1")).isInstanceOf(Passage.Answered.class);
    }

    @Test
    void aDenialSaysWhichSignatureIsWanted() {
        HttpMapping http = HttpMapping.of(start(
                Message.provider(),
                Message.provider().named("same"),
                lenient().named("tagged").with("tag", "shop")));
        Function<HttpArrival, Map<String, List<String>>> denial =
                arrival -> ((Passage.Answered) http.check(arrival, Optional.of(Access.to("read")))).headers();

        assertThat(denial.apply(HttpArrival.of("POST", "https", "a.example", "/?q")))
                .containsEntry("WWW-Authenticate", List.of("Signature"))
                .containsEntry(
                        "Accept-Signature",
                        List.of(
                                "sig1=(\"@method\" \"@authority\" \"@path\" \"@query\" \"content-digest\");created",
                                "sig2=(\"@authority\");created;tag=\"shop\""));
        assertThat(Stream.of(
                        HttpArrival.of("GET", "https", "a.example", "/"),
                        HttpArrival.of("POST", "https", "a.example", "/").header("Content-Length", "0")))
                .allSatisfy(arrival -> assertThat(denial.apply(arrival).get("Accept-Signature"))
                        .contains("sig1=(\"@method\" \"@authority\" \"@path\");created"));
    }

    @Test
    void theTraceShowsTheBaseWithoutCredentials() throws Exception {
        Message message = new Message(URL + "?page=$2&api_key=abc")
                .header("Content-Type", "text/plain")
                .header("Content-Digest", "sha-256=:AAAA:")
                .header("Cookie", "id=abc")
                .body("abc")
                .sign(AUTHORITY, "'@query': ?", "'content-type': text/html", "'cookie': id=abc", "'date': today");

        assertThat(start(lenient()).explain(message.request()).trace().stream()
                        .filter(step -> step.result().equals("note"))
                        .map(Decision.Step::detail))
                .containsExactly(
                        "the signature base of sig is:",
                        "\"@authority\": api.example.com",
                        "\"@query\": ?page=$2&api_key=<3 hidden characters>",
                        "\"content-type\": text/plain",
                        "\"cookie\": <6 hidden characters>",
                        "\"date\": <no value>",
                        "\"@signature-params\": " + message.input(0),
                        "the digest of the body is sha-256=" + digest("SHA-256", "abc"));
    }
}
