package dev.postern.fuzz;

import static dev.postern.fuzz.Text.base64;
import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.json;
import static dev.postern.fuzz.Text.tree;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.fasterxml.jackson.databind.JsonNode;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.JsonLines;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

class JsonLinesFuzzTest {
    private static final AuthRegistry REGISTRY = Service.everyProvider().build();

    static Stream<byte[]> seeds() {
        String key =
                json("{'id':1,'cmd':'read','args':{'a':[1.5,null,'\\u00e9']},'auth':{'type':'opaque','value':'%s'}}\n")
                        .formatted(Service.API_KEY);
        return Stream.concat(
                Stream.of(key.getBytes(UTF_16)),
                Text.seeds(
                        key + "\r\n" + key,
                        json("{'id':'r','cmd':'read','auth':[{'type':'jwt','token':'%s'}],'source':'[::1]:80'}")
                                .formatted(Service.TOKEN),
                        json("{'cmd':'read','auth':{'type':'opaque','scheme':'basic','value':'alice:%s','otp':'123456'}}")
                                .formatted(Service.PASSWORD),
                        json("{'cmd':'read','auth':{'type':'mtls','cert_chain':['%s'],'peer_dn':'CN=billing,O=Example'}}")
                                .formatted(base64(Pki.BILLING)),
                        json("{'cmd':'read','resource':{'type':'t','id':'1','owner':'o','service':'s','tags':['a']},'http':{'method':'GET','url':'https://h/a?b','headers':{'X-API-Key':['%s']}}}")
                                .formatted(Service.API_KEY),
                        Service.approval(Service.APPROVAL).toJsonLine()));
    }

    @MethodSource("seeds")
    @FuzzTest
    void everyAnswerIsOneLineOfJsonAndOnlyAGoodCredentialAdmits(byte[] input) throws IOException {
        for (boolean trusted : List.of(false, true)) {
            List<String> actions = new ArrayList<>();
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            JsonLines lines = trusted ? JsonLines.of(REGISTRY).trusted() : JsonLines.of(REGISTRY);
            lines.serve(new ByteArrayInputStream(input), out, (caller, request, args) -> {
                Oracles.wasEarned(caller, request);
                assertThat(trusted || !caller.provider().equals("mtls")).isTrue();
                actions.add(request.action());
                return args;
            });
            List<JsonNode> answers =
                    out.toString(UTF_8).lines().map(line -> tree(bytes(line))).toList();
            assertThat(out.toString(UTF_8)).matches("[ -\\x7f\n]*");
            assertThat(answers)
                    .filteredOn(answer -> answer.get("outcome").asText().equals("allowed"))
                    .hasSameSizeAs(actions);
            for (JsonNode answer : answers) {
                assertThat(answer.get("outcome").asText()).isNotIn("internal", "misconfigured");
                // The operator is told of a peer_dn that does not fit.
                if (!answer.path("reason").asText().equals("peer_dn_mismatch")) {
                    Oracles.keepsSecrets(answer.path("message").asText(), "");
                }
            }
        }
    }
}
