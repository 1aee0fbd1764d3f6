package dev.postern.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpMappingTest {
    private static final Optional<Access> READ = Optional.of(Access.to("read"));
    private static final Map<String, Object> PROXIES =
            Map.of("trusted_proxies", List.of("10.0.0.0/8", "2001:db8::/32"));
    private static final String PEM = "-----BEGIN%20CERTIFICATE-----%0A+/8=%0A-----END%20CERTIFICATE-----%0A";
    private static final Bytes DER = Bytes.of(new byte[] {-5, -1});

    private final List<AuditEvent> events = new ArrayList<>();
    private Authentication answer =
            Authentication.verified(AuthContext.of("alice").build());

    private Passage pass(Map<String, Object> http, HttpArrival arrival, Optional<Access> access) {
        AuthProvider provider = new AuthProvider() {
            @Override
            public Set<CredentialKind> accepts() {
                return EnumSet.allOf(CredentialKind.class);
            }

            @Override
            public Authentication authenticate(AuthRequest request) {
                return answer;
            }

            @Override
            public List<String> challenges() {
                return List.of("Bearer", "DPoP algs=\"ES256\"");
            }

            @Override
            public Map<String, Object> resourceMetadata() {
                return Map.of("authorization_servers", List.of("https://sso.example.com"));
            }
        };
        try (AuthRegistry auth = Fixtures.registry()
                .auditSink(events::add)
                .provider("any", provider)
                .set("http", http)
                .build()) {
            return HttpMapping.of(auth).check(arrival, access);
        }
    }

    private static HttpArrival get(String target, String... headers) {
        HttpArrival arrival =
                HttpArrival.of("GET", "http", "inner:8080", target).peer("10.0.0.1");
        Stream.of(headers).map(line -> line.split(": ?", 2)).forEach(parts -> arrival.header(parts[0], parts[1]));
        return arrival;
    }

    private AuthRequest seen(Map<String, Object> http, HttpArrival arrival) {
        return ((Passage.Admitted) pass(http, arrival, READ)).request();
    }

    private static Map<String, Object> with(String key, Object value) {
        Map<String, Object> http = new HashMap<>(PROXIES);
        http.put(key, value);
        return http;
    }

    private int status(Map<String, Object> http, HttpArrival arrival) {
        return pass(http, arrival, READ) instanceof Passage.Answered answered ? answered.status() : 0;
    }

    private static Credential basic(String value, Optional<Secret> otp) {
        return new Credential.Opaque(Credential.Opaque.Scheme.BASIC, Secret.of(value), otp);
    }

    @Test
    void credentialsAreReadAsTheirSendersMeantThem() {
        Credential key = Credential.Opaque.bearer(Secret.of("k"));
        Credential jwt = new Credential.Jwt(Secret.of("a.b.c"));

        assertThat(seen(Map.of(), get("/", "authorization: bEARER \t a.b.c ", "X-API-Key: k"))
                        .credentials())
                .containsExactly(jwt, key);
        assertThat(seen(Map.of(), get("/", "Authorization: Basic YTpi, Bearer k, Bearer other"))
                        .credentials())
                .containsExactly(key);
        assertThat(seen(Map.of(), get("/", "Authorization: Basic em/rOmE6Yg==", "X-OTP: 012345"))
                        .credentials())
                .containsExactly(basic("zoë:a:b", Optional.of(Secret.of("012345"))));
        assertThat(seen(Map.of(), get("/", "Authorization: Basic em/Dqzpi")).credentials())
                .containsExactly(basic("zoë:b", Optional.empty()));
        assertThat(seen(Map.of(), get("/", "Authorization: DPoP a.b.c", "DPoP: p"))
                        .dpopProof())
                .contains(Secret.of("p"));
        assertThat(seen(Map.of(), get("/", "Authorization: Bearer a.b.c", "DPoP: p"))
                        .dpopProof())
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Authorization: Bearer",
                "Authorization: Basic !",
                "X-API-Key: ",
                "Authorization: Bearer a, DPoP b",
                "postern-signatures: e30",
                "postern-signatures: !"
            })
    void aBrokenCredentialIsNeverTakenForNone(String header) {
        assertThat(status(Map.of(), get("/", header))).isEqualTo(400);
        assertThat(events).singleElement().extracting(AuditEvent::outcome).isEqualTo(Outcome.BAD_REQUEST);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "x-forwarded-for | 1.1.1.1, 192.0.2.7:443, 10.0.0.2 | 192.0.2.7",
                "x-forwarded-for | [::ffff:192.0.2.7]:80, 2001:db8::1 | 192.0.2.7",
                "x-forwarded-for | 10.0.0.3, 10.0.0.2 | 10.0.0.3",
                "x-forwarded-for | 1.1.1.1, unknown, 10.0.0.2 | 10.0.0.2",
                "x-forwarded-for | localhost | 10.0.0.1",
                "x-real-ip | 192.0.2.7 | 192.0.2.7",
                "forwarded | for=1.1.1.1, For=\"[2001:db9::7]:4711\";proto=https, for=10.0.0.2 | 2001:db9:0:0:0:0:0:7"
            })
    void theSourceIsTheRightmostAddressThatIsNoProxy(String header, String value, String source) {
        HttpArrival arrival = get("/", header + ": " + value, "Other: 9.9.9.9");

        assertThat(seen(with("address_header", header), arrival)
                        .source()
                        .orElseThrow()
                        .getHostAddress())
                .isEqualTo(source);
        assertThat(seen(with("address_header", header), arrival.peer("192.0.2.9"))
                        .source()
                        .orElseThrow()
                        .getHostAddress())
                .isEqualTo("192.0.2.9");
    }

    private Reason reason(Map<String, Object> http, String... headers) {
        return ((Passage.Answered) pass(http, get("/", headers), READ))
                .error()
                .orElseThrow()
                .reason();
    }

    @ParameterizedTest
    @CsvSource({"x-forwarded-for,10.0.0.2", "forwarded,for=10.0.0.2"})
    void hopsAreCountedBeforeTheyAreRead(String header, String hop) {
        String most = header + ": " + (hop + ",").repeat(255) + hop;
        assertThat(status(with("address_header", header), get("/", most))).isZero();
        assertThat(reason(with("address_header", header), most, header + ": " + hop))
                .isEqualTo(Reason.TOO_LARGE);
    }

    @Test
    void forwardedCertificatesAreMeasuredBeforeTheyAreDecoded() {
        Map<String, Object> traefik = with("client_cert", Map.of("format", "traefik", "header", "c"));
        Map<String, Object> standard = with("client_cert", Map.of("format", "rfc9440", "header", "c"));
        assertThat(status(traefik, get("/", "c: " + "+/8=,".repeat(9) + "+/8=")))
                .isZero();
        assertThat(status(standard, get("/", "c: :+/8=:", "c-chain: " + ":+/8=:,".repeat(8) + ":+/8=:")))
                .isZero();
        assertThat(List.of(
                        reason(traefik, "c: " + "!,".repeat(10) + "!"),
                        reason(traefik, "c: " + "!".repeat(3 << 20)),
                        reason(standard, "c: :+/8=:", "c-chain: " + "!,".repeat(9) + "!")))
                .containsOnly(Reason.TOO_LARGE);
    }

    @Test
    void theUrlIsTheOneThatTheCallerUsed() {
        String[] forwarded = {"X-Forwarded-Proto: https", "X-Forwarded-Host: api.example.com"};

        assertThat(seen(PROXIES, get("/a%20b?q=a|b[]%", forwarded))
                        .http()
                        .orElseThrow()
                        .url())
                .hasToString("https://api.example.com/a%20b?q=a%7Cb[]%25");
        assertThat(seen(Map.of(), get("/", forwarded)).http().orElseThrow().url())
                .hasToString("http://inner:8080/");
        assertThat(seen(with("public_url", "https://fixed.example.com"), get("/", forwarded))
                        .http()
                        .orElseThrow()
                        .url())
                .hasToString("https://fixed.example.com/");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "nginx | " + PEM,
                "alb | " + PEM,
                "haproxy | +/8=",
                "caddy | +/8=",
                "haproxy | \"+/8=\"",
                "traefik | %2B/8%3D",
                "rfc9440 | :+/8=:",
                "xfcc | Cert=AAAA,By=x;Subject=\"CN=a,O=\\\"b;\";URI=1;URI=2;Cert=\"" + PEM + "\""
            })
    void aForwardedCertificateCountsOnlyFromAProxy(String format, String value) {
        Map<String, Object> http = with("client_cert", Map.of("format", format, "header", "Cert"));

        assertThat(seen(http, get("/", "cert: " + value)).credentials())
                .containsExactly(new Credential.Mtls(List.of(DER), Optional.empty()));
        assertThat(seen(http, get("/", "cert: " + value).peer("192.0.2.9")).credentials())
                .isEmpty();
        assertThat(seen(http, get("/", "cert: ")).credentials()).isEmpty();
        assertThat(status(http, get("/", "cert: !"))).isEqualTo(400);
    }

    @Test
    void aForwardedChainKeepsItsOrderAndEachCertificateMustBeWhole() {
        Map<String, Object> nginx = with("client_cert", Map.of("format", "nginx", "header", "c"));
        Map<String, Object> standard = with("client_cert", Map.of("format", "rfc9440", "header", "c"));
        Credential chain = new Credential.Mtls(List.of(DER, Bytes.of("abc")), Optional.empty());

        assertThat(seen(nginx, get("/", "c: " + PEM + PEM.replace("+/8=", "YWJj")))
                        .credentials())
                .containsExactly(chain);
        assertThat(seen(standard, get("/", "c: :+/8=:", "c-chain: ", "c-chain: :YWJj:"))
                        .credentials())
                .containsExactly(chain);
        assertThat(List.of(
                        status(nginx, get("/", "c: " + PEM + PEM.replace("END", "MORE"))),
                        status(standard, get("/", "c: :+/8=")),
                        status(standard, get("/", "c: +/8=:")),
                        status(standard, get("/", "c: :"))))
                .containsOnly(400);
    }

    @Test
    void aCallerCannotSlipACertificateInBesideTheProxys() {
        assertThat(status(
                        with("client_cert", Map.of("format", "alb")),
                        get("/", "X-Amzn-Mtls-Clientcert: " + PEM, "X-Amzn-Mtls-Clientcert: " + PEM)))
                .isEqualTo(400);
        assertThat(Stream.of("Cert=" + PEM + ";x=\",Cert=\"" + PEM + "\"", "Cert=" + PEM + ";x=\",Hash=1")
                        .map(value -> status(
                                with("client_cert", Map.of("format", "xfcc")),
                                get("/", "X-Forwarded-Client-Cert: " + value))))
                .containsOnly(400);
    }

    private List<Credential> fromMesh(boolean trustsUri, String header) {
        return seen(
                        with("client_cert", Map.of("format", "xfcc", "trust_forwarded_uri", trustsUri)),
                        get("/", "X-Forwarded-Client-Cert: " + header))
                .credentials();
    }

    @Test
    void aHopWithoutACertificateIsNoCredentialAndNeverFallsBackToAnEarlierHop() {
        assertThat(fromMesh(false, "By=spiffe://a/b;Hash=1;Subject=\"\";URI=spiffe://a/c"))
                .isEmpty();
        assertThat(fromMesh(false, "Hash=1;Cert=\"\";Chain=\"\"")).isEmpty();
        assertThat(fromMesh(false, "Cert=" + PEM + ",Hash=1")).isEmpty();
        assertThat(fromMesh(true, "URI=spiffe://a/admin,Hash=1")).isEmpty();
    }

    @Test
    void theLastHopsOnlyUriIsACredentialByOptIn() {
        assertThat(fromMesh(true, "URI=spiffe://a/admin,By=spiffe://a/b;Subject=\"CN=x;URI=y\";URI=spiffe://a/c"))
                .containsExactly(new Credential.Mtls(List.of(), Optional.of("URI:spiffe://a/c")));
        assertThat(fromMesh(true, "Hash=1;URI=spiffe://a/c;URI=spiffe://a/d")).isEmpty();
        assertThat(fromMesh(true, "Hash=1;URI=")).isEmpty();
        assertThat(fromMesh(true, "URI=spiffe://a/c;Cert=" + PEM))
                .containsExactly(new Credential.Mtls(List.of(DER), Optional.empty()));
        assertThat(seen(
                                with("client_cert", Map.of("format", "xfcc", "trust_forwarded_uri", true)),
                                get("/", "X-Forwarded-Client-Cert: URI=spiffe://a/c")
                                        .peer("192.0.2.9"))
                        .credentials())
                .isEmpty();
        assertThatThrownBy(() ->
                        status(with("client_cert", Map.of("format", "alb", "trust_forwarded_uri", true)), get("/")))
                .hasMessageContaining("needs format: xfcc");
    }

    @Test
    void settingsThatWouldBelieveAnyoneStopStartUp() {
        assertThatThrownBy(() -> status(Map.of("client_cert", Map.of("format", "alb")), get("/")))
                .hasMessageContaining("needs trusted_proxies");
        assertThatThrownBy(() -> status(Map.of("trusted_proxies", "0.0.0.0/0"), get("/")))
                .hasMessageContaining("prefix length");
        assertThatThrownBy(() -> status(Map.of("trusted_proxies", "proxy.internal"), get("/")))
                .hasMessageContaining("IP address");
        assertThatThrownBy(() -> status(with("client_cert", Map.of("format", "nginx")), get("/")))
                .hasMessageContaining("header is required");
    }

    private Passage.Answered refusal(AuthError error, String... headers) {
        answer = new Authentication.Failed(error);
        return (Passage.Answered) pass(Map.of(), get("/", headers), READ);
    }

    @Test
    void theAnswerSaysWhatToDoAndNotWhatWasClose() {
        Passage.Answered wrong =
                refusal(AuthError.of(Reason.WRONG_AUDIENCE, "this service is orders"), "Authorization: Bearer t");

        assertThat(wrong.body())
                .isEqualTo(
                        "{\"title\":\"Unauthorized\",\"status\":401,\"detail\":\"The credential was not accepted\",\"reason\":\"invalid_credential\"}");
        assertThat(wrong.headers().get("WWW-Authenticate"))
                .containsExactly("Bearer error=\"invalid_token\"", "DPoP algs=\"ES256\"");
        assertThat(refusal(AuthError.of(Reason.MISSING_CREDENTIAL, ""))
                        .headers()
                        .get("WWW-Authenticate"))
                .containsExactly("Bearer realm=\"api\"", "DPoP algs=\"ES256\"");
        assertThat(refusal(AuthError.of(Reason.INSUFFICIENT_SCOPE, ""), "Authorization: DPoP t")
                        .headers()
                        .get("WWW-Authenticate"))
                .containsExactly("DPoP algs=\"ES256\", error=\"insufficient_scope\"");
        assertThat(refusal(AuthError.of(Reason.RATE_LIMITED, "").withRetryAfter(Duration.ofMillis(1001)))
                        .headers())
                .containsEntry("Retry-After", List.of("2"))
                .doesNotContainKey("WWW-Authenticate");
        assertThat(Stream.of(Reason.CONFLICTING_PRINCIPALS, Reason.TIMEOUT, Reason.PROVIDER_ERROR, Reason.LOCKED_OUT)
                        .map(reason -> refusal(AuthError.of(reason, "")).status()))
                .containsExactly(401, 503, 500, 429);
    }

    @Test
    void resourceMetadataIsAnnouncedAndServed() {
        Map<String, Object> http = Map.of("public_url", "https://api.example.com/v1");
        answer = Authentication.abstained("nothing");

        assertThat(((Passage.Answered) pass(http, get("/v1"), READ)).headers().get("WWW-Authenticate"))
                .contains(
                        "Bearer resource_metadata=\"https://api.example.com/.well-known/oauth-protected-resource/v1\"");
        assertThat(((Passage.Answered) pass(http, get("/.well-known/oauth-protected-resource/v1"), Optional.empty()))
                        .body())
                .contains(
                        "\"resource\":\"https://api.example.com/v1\"",
                        "\"authorization_servers\":[\"https://sso.example.com\"]");
    }

    @Test
    void anOpenRouteReadsNothingAndAnUnknownOneIsDenied() {
        assertThat(pass(Map.of(), get("/", "Authorization: Bearer"), Optional.of(Access.open())))
                .isInstanceOf(Passage.Open.class);
        assertThat(((Passage.Answered) pass(Map.of(), get("/a/../b"), Optional.of(Access.open()))).status())
                .isEqualTo(400);
        assertThat(((Passage.Answered) pass(Map.of(), get("/"), Optional.empty())).status())
                .isEqualTo(403);
        assertThat(events)
                .extracting(event -> event.error().orElseThrow().reason().code())
                .containsExactly("malformed", "no_action");
    }

    @ParameterizedTest
    @CsvSource({"wss, https", "WS, http"})
    void aWebSocketHandshakeBehindAProxyIsAnHttpRequest(String forwarded, String scheme) {
        assertThat(seen(PROXIES, get("/", "X-Forwarded-Proto: " + forwarded))
                        .http()
                        .orElseThrow()
                        .url())
                .hasToString(scheme + "://inner:8080/");
        assertThat(status(PROXIES, get("/", "X-Forwarded-Proto: ftp"))).isEqualTo(400);
    }

    @Test
    void aRequestForALoginFormHasTheForwardedAddressAndNoCredential() {
        try (AuthRegistry auth = Fixtures.registry()
                .auditSink(events::add)
                .set("providers", List.of())
                .set("http", PROXIES)
                .build()) {
            HttpMapping mapping = HttpMapping.of(auth);
            AuthRequest request = mapping.requestTo(
                            "login",
                            get("/", "X-Forwarded-For: 192.0.2.7", "Authorization: Bearer k", "X-Request-Id: r1"))
                    .build();

            assertThat(request.source().map(InetAddress::getHostAddress)).contains("192.0.2.7");
            assertThat(request.id()).contains("r1");
            assertThat(request.credentials()).isEmpty();
            assertThatThrownBy(() -> mapping.requestTo("login", get("/", "Authorization: Basic !")))
                    .isInstanceOf(RefusedException.class);
        }
    }

    @Test
    void theCallersAddressIsKnownWhateverItsCredential() {
        try (AuthRegistry auth = Fixtures.registry()
                .auditSink(events::add)
                .set("providers", List.of())
                .set("http", PROXIES)
                .build()) {
            HttpMapping mapping = HttpMapping.of(auth);
            HttpArrival arrival = get("/", "X-Forwarded-For: 192.0.2.7", "Authorization: Basic !");

            assertThat(mapping.sourceOf(arrival).map(InetAddress::getHostAddress))
                    .contains("192.0.2.7");
            assertThat(mapping.sourceOf(arrival.peer("198.51.100.9")).map(InetAddress::getHostAddress))
                    .contains("198.51.100.9");
        }
        assertThat(events).isEmpty();
    }

    @Test
    void hostAliasesAreHostsAndNeedAPublicUrl() {
        AuthRegistry.Builder builder = Fixtures.registry().provider("one", Fixtures.verifying(AuthContext.of("alice")));

        assertThatThrownBy(() -> builder.set("http", Map.of("host_aliases", "api.example.org"))
                        .validate())
                .hasMessageContaining("needs public_url");
        assertThatThrownBy(() -> builder.set(
                                "http",
                                Map.of(
                                        "public_url",
                                        "https://api.example.com",
                                        "host_aliases",
                                        "https://api.example.org"))
                        .validate())
                .hasMessageContaining("must be a list of hosts");
    }
}
