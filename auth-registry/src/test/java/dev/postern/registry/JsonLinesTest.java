package dev.postern.registry;

import static dev.postern.registry.Fixtures.answering;
import static dev.postern.registry.Fixtures.registry;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.audit.AuditEvent;
import dev.postern.spi.Authentication;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonLinesTest {
    private static final String GOOD = "{\"id\":\"r\",\"cmd\":\"read\"}";

    private final List<AuthRequest> seen = new ArrayList<>();
    private final List<AuditEvent> events = new ArrayList<>();
    private final AuthRegistry auth = registry()
            .auditSink(events::add)
            .set("limits", Map.of("body_bytes", 20_000))
            .provider("sso", answering(request -> {
                seen.add(request);
                return request.action().equals("fail")
                        ? Authentication.failed(Reason.UNKNOWN_KEY, "The operator's detail")
                        : Authentication.verified(AuthContext.of("alice")
                                .roles(List.of("b", "a"))
                                .attribute("n", List.of(1, true))
                                .build());
            }))
            .build();
    private final JsonLines stranger = JsonLines.of(auth);
    private final JsonLines trusted = stranger.trusted();

    @AfterEach
    void close() {
        auth.close();
    }

    private static List<String> serve(JsonLines lines, byte[] input) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        lines.serve(new ByteArrayInputStream(input), out);
        return out.toString(UTF_8).replace('"', '\'').lines().toList();
    }

    private static List<String> serve(JsonLines lines, String input) throws IOException {
        return serve(lines, input.replace('\'', '"').getBytes(UTF_8));
    }

    @Test
    void aTrustedPeerIsToldEverything() throws IOException {
        assertThat(serve(trusted, GOOD + "\n{'id':7,'cmd':'fail'}"))
                .containsExactly(
                        "{'id':'r','outcome':'allowed','principal':'alice','provider':'sso','roles':['a','b'],'scopes':[],'attributes':{'n':[1,true]}}",
                        "{'id':7,'outcome':'unauthenticated','reason':'unknown_key','message':'The operator's detail'}");
        assertThat(serve(trusted.explained(), GOOD))
                .singleElement()
                .asString()
                .contains("'trace':[{'by':'sso','result':'verified'");
    }

    @Test
    void aLineThatNeverEndsIsRefusedAsSoonAsItIsTooLong() {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        InputStream endless = new InputStream() {
            private int sent;

            @Override
            public int read() {
                throw new UnsupportedOperationException();
            }

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                if (sent > 40_000) {
                    throw new IOException("hung up");
                }
                Arrays.fill(buffer, offset, offset + length, (byte) 'a');
                sent += length;
                return length;
            }
        };
        assertThatThrownBy(() -> stranger.serve(endless, out)).hasMessage("hung up");
        assertThat(out.toString(UTF_8)).hasLineCount(1).contains("too_large");
    }

    @Test
    void aFileThatWasSavedInAnUnusualWayIsRefusedWithTheCause() throws IOException {
        assertThat(serve(trusted, GOOD + "\r" + GOOD).get(0)).contains("CR alone");
        assertThat(serve(trusted, GOOD.getBytes(UTF_16LE)).get(0)).contains("without a byte-order mark");
    }

    @Test
    void aStrangerIsToldNothingOfTheConfiguration() throws IOException {
        assertThat(serve(stranger, GOOD + "\n{'cmd':'fail'}"))
                .containsExactly(
                        "{'id':'r','outcome':'allowed','principal':'alice'}",
                        "{'outcome':'unauthenticated','reason':'invalid_credential','message':'The credential was not accepted'}");
        assertThatIllegalStateException().isThrownBy(stranger::explained);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'auth':{'type':'mtls','cert_chain':['AAAA']}",
                "'resource':{'owner':'alice'}",
                "'source':'10.0.0.1'"
            })
    void onlyATrustedPeerMaySpeakForOthers(String field) throws IOException {
        assertThat(serve(stranger, "{'cmd':'read'," + field + "}").get(0)).contains("bad_request", "trusted channel");
        assertThat(serve(trusted, "{'cmd':'read'," + field + "}").get(0)).contains("allowed");
    }

    @Test
    void whatTheHostKnowsOfTheConnectionReachesTheProviders() throws IOException {
        Credential.Mtls certificates = new Credential.Mtls(List.of(Bytes.of("der")), Optional.empty());
        serve(stranger.from(InetAddress.getLoopbackAddress()).withPeerCertificates(certificates), GOOD);

        assertThat(seen.get(0).credentials()).containsExactly(certificates);
        assertThat(seen.get(0).source()).contains(InetAddress.getLoopbackAddress());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "s3cr3t",
                "[]",
                "{}",
                "{'cmd':''}",
                "{'cmd':7}",
                "{'cmd':'a'} {}",
                "{'cmd':'a','id':{}}",
                "{'cmd':'a','cmd':'b'}",
                "{'cmd':'\\ud800'}",
                "{'cmd':'a','args':{'x':1,'x':2}}",
                "{'cmd':'a','args':[",
                "{'cmd':'a','args':'\\q'}",
                "{'cmd':'a','args':['\\q']}",
                "{'cmd':'a','s3cr3t':1}",
                "{'cmd':'a','auth':'s3cr3t'}",
                "{'cmd':'a','auth':{}}",
                "{'cmd':'a','auth':[null]}",
                "{'cmd':'a','auth':{'type':'s3cr3t'}}",
                "{'cmd':'a','auth':{'type':'jwt','token':s3cr3t}}",
                "{'cmd':'a','auth':{'type':'jwt','token':'s3cr3t','value':'x'}}",
                "{'cmd':'a','auth':[{'type':'jwt','token':'a'},{'type':'jwt','token':'b'}]}",
                "{'cmd':'a','auth':{'type':'opaque','value':'a','scheme':'digest'}}",
                "{'cmd':'a','auth':{'type':'mtls','cert_chain':[]}}",
                "{'cmd':'a','auth':{'type':'mtls','cert_chain':['!']}}",
                "{'cmd':'a','auth':{'type':'signatures','payload_hash':'md5:00'}}",
                "{'cmd':'a','source':'localhost'}",
                "{'cmd':'a','source':'010.0.0.1'}",
                "{'cmd':'a','resource':{'kind':'x'}}"
            })
    void aBadLineIsRefusedAuditedAndNotQuotedAndTheNextIsRead(String line) throws IOException {
        List<String> answers = serve(trusted, line + "\n" + GOOD);

        assertThat(answers.get(0))
                .contains("'outcome':'bad_request','reason':'malformed'")
                .doesNotContain("s3cr3t");
        assertThat(events).extracting(AuditEvent::outcome).containsExactly(Outcome.BAD_REQUEST, Outcome.ALLOWED);
    }

    @Test
    void linesThatAreTooLongDeepOrWideAreTooLarge() throws IOException {
        IntFunction<String> nested =
                depth -> "{'cmd':'a','args':" + "[".repeat(depth - 1) + "]".repeat(depth - 1) + "}\n";
        String input = "x".repeat(100_000) + "\n" + nested.apply(65) + "{'cmd':'a','auth':[" + "0,".repeat(5000)
                + "0]}\n" + nested.apply(64);

        assertThat(serve(trusted, input))
                .extracting(answer -> answer.contains("too_large"))
                .containsExactly(true, true, true, false);
    }

    @Test
    void inputReadsTheSameHoweverItWasSaved() throws IOException {
        for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
            assertThat(serve(
                            stranger,
                            ("\uFEFF" + GOOD + "\r\n\r\n \n{\"id\":\"\u0a0a\",\"cmd\":\"a\"}").getBytes(charset)))
                    .hasSize(2)
                    .allMatch(answer -> answer.contains("allowed"));
        }
        assertThat(serve(stranger, "{\"cmd\":\"caf\u00e9\"}".getBytes(ISO_8859_1))
                        .get(0))
                .contains("not UTF-8");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{ \"b\" : [1.0, \"\u00e9\"] }", "1.50", "\"x\\n\"", "null", "[]"})
    void theBodyIsTheRawTextOfCmdAndArgs(String args) throws IOException {
        serve(stranger, "{'args': " + args + " , 'cmd' : 'r\\u0065ad' }\n{'cmd':'read','args':" + args + "}\n" + GOOD);

        assertThat(seen)
                .extracting(request -> new String(request.body(), UTF_8))
                .containsExactly("\"r\\u0065ad\"\n" + args, "\"read\"\n" + args, "\"read\"\n");
    }

    @ParameterizedTest
    @CsvSource({
        "10.0.0.1:443, 10.0.0.1",
        "::ffff:10.0.0.1, 10.0.0.1",
        "[2001:DB8::1]:443, 2001:db8:0:0:0:0:0:1",
        "fe80::1%eth9, fe80:0:0:0:0:0:0:1"
    })
    void oneAddressIsOneAddressHoweverItIsSpelt(String written, String meant) throws IOException {
        serve(trusted, "{'cmd':'a','source':'" + written + "'}");

        assertThat(seen.get(0).source().map(InetAddress::getHostAddress)).contains(meant);
    }

    @Test
    void theHandlerRunsOnlyForAllowedRequestsAndItsResultStaysOnOneLine() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        InputStream in =
                new ByteArrayInputStream("{\"cmd\":\"fail\"}\n{\"cmd\":\"echo\",\"args\":[1.10]}".getBytes(UTF_8));

        assertThat(stranger.serve(
                        in, out, (caller, request, args) -> Optional.of("{\n\"echo\": " + args.orElseThrow() + "}")))
                .isFalse();
        assertThat(out.toString(UTF_8).lines().toList())
                .hasSize(2)
                .last()
                .asString()
                .endsWith("\"result\":{\"echo\":[1.10]}}");
    }

    @Property(seed = "1", tries = 500)
    void everyDamagedLineGetsOneAnswer(
            @ForAll @IntRange(max = 80) int at,
            @ForAll @StringLength(max = 3) @Chars({'{', '}', '[', ']', '"', '\\', ',', ':', '1', 'e', '\0'})
                    String patch)
            throws IOException {
        StringBuilder line = new StringBuilder(
                "{'id':'r','cmd':'read','args':{'a':[1,{}]},'auth':[{'type':'opaque','value':'abcdef'}]}");

        assertThat(serve(stranger, line.replace(at, at + 1, patch).toString()))
                .singleElement()
                .asString()
                .containsAnyOf("allowed", "bad_request");
    }
}
