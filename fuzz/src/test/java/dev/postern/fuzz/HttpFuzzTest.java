package dev.postern.fuzz;

import static dev.postern.fuzz.Text.base64;
import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.pem;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.registry.Passage;
import java.net.InetAddress;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The first character chooses the proxy's format, and the rest is a request's head. */
class HttpFuzzTest {
    private static final String STRANGER = "192.0.2.1";
    private static final List<Web> WEBS = Web.FORMATS.stream().map(Web::new).toList();

    static Stream<byte[]> seeds() {
        String der = base64(Pki.BILLING);
        String escaped =
                URLEncoder.encode(pem("CERTIFICATE", Pki.BILLING), UTF_8).replace("+", "%20");
        String get = "GET /orders/1?a=[b] api.invalid:443\n";
        return Text.seeds(
                "0GET /health h",
                "0GET /public/%61dmin/ [::1]",
                "0OPTIONS /orders/1 h\nOrigin:o\nAccess-Control-Request-Method:GET",
                "0" + get + "Authorization: Basic abcd, bearer " + Service.TOKEN + "\nX-Request-Id:1",
                "0" + get + "Authorization: DPoP " + Service.TOKEN + "\nDPoP:" + Service.TOKEN,
                "0" + get + "Authorization: Basic " + base64(bytes("alice:" + Service.PASSWORD)) + "\nX-OTP:123456",
                "0" + get + "X-API-Key:" + Service.API_KEY
                        + "\nX-Forwarded-For:1.2.3.4:5, [fd00::1%e]:80\nX-Forwarded-Proto:wss\nX-Forwarded-Host:h:1",
                "0POST /deploy h\npostern-signatures:"
                        + Service.approval(Service.APPROVAL).toHeader(),
                "0" + get + "client-cert:" + escaped,
                "1" + get + "client-cert:" + escaped.replace("%2B", "+"),
                "2" + get + "client-cert:By=a;Subject=\"CN=\\\"a\",By=b;Cert=\"" + escaped
                        + "\"\nForwarded:for=\"[::2]:1\";proto=https;host=h, for=10.0.0.1",
                "3" + get + "client-cert:" + der + "," + base64(Pki.ROOT),
                "4" + get + "client-cert:" + der,
                "5" + get + "client-cert:" + der,
                "6" + get + "client-cert::" + der + ":\nclient-cert-chain::" + base64(Pki.ROOT) + ":");
    }

    @MethodSource("seeds")
    @FuzzTest
    void onlyAGoodCredentialOrAnOpenRoutePassesAndOnlyAProxyIsBelieved(byte[] input) {
        if (input.length == 0) {
            return;
        }
        String head = new String(input, 1, input.length - 1, ISO_8859_1);
        for (String peer : List.of(Web.PROXY, STRANGER)) {
            Passage passage =
                    WEBS.get(Math.floorMod(input[0] - '0', WEBS.size())).check(head, peer);
            if (passage instanceof Passage.Admitted admitted) {
                Oracles.wasEarned(admitted.caller(), admitted.request());
                if (peer.equals(STRANGER)) {
                    assertThat(admitted.caller().provider()).isNotEqualTo("mtls");
                    assertThat(admitted.request().source().map(InetAddress::getHostAddress))
                            .contains(STRANGER);
                }
            } else if (passage instanceof Passage.Answered answer) {
                assertThat(answer.status()).isNotEqualTo(500);
                String told = answer.headers() + answer.body();
                assertThat(told).matches("[ -~]*");
                Oracles.keepsSecrets(told, "");
            } else {
                String path = URLDecoder.decode(head.split("[ \n]", -1)[1].split("\\?", -1)[0], UTF_8) + "/";
                assertThat(path)
                        .matches("(?s)/health//?|/public/.*")
                        .doesNotContain("/../", "\\", ";")
                        .isNotIn("/public/admin/", "/public/admin//");
            }
        }
    }
}
