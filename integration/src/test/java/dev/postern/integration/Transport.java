package dev.postern.integration;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.quorum.Approval;
import dev.postern.registry.JsonLines;
import dev.postern.testkit.TestCertificate;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Optional;

/** A way to the registry, behind which a handler answers with the caller's name and the body. */
interface Transport extends AutoCloseable {
    String BODY = "{\"n\":1}";

    /**
     * A request. What is absent is null.
     *
     * @param approved the body that a quorum has approved
     */
    record Call(String action, String token, TestCertificate certificate, String approved) {}

    /** The handler's answer, or the outcome as the transport tells it. */
    String send(Call call) throws Exception;

    @Override
    default void close() {}

    static Transport inProcess(World world) {
        return call -> {
            AuthRequest.Builder request = AuthRequest.to(call.action()).body(BODY.getBytes(UTF_8));
            Optional.ofNullable(call.token()).ifPresent(request::bearer);
            Optional.ofNullable(call.certificate())
                    .map(TestCertificate::credential)
                    .ifPresent(request::credential);
            if (call.approved() != null) {
                request.credential(world.approve(AuthRequest.to(call.action())
                                .body(call.approved().getBytes(UTF_8)))
                        .credential());
            }
            Decision decision = world.auth.check(request.build());
            return decision instanceof Decision.Allowed allowed
                    ? allowed.context().principal() + " " + BODY
                    : decision.outcome().code();
        };
    }

    static Transport jsonLines(World world) {
        return call -> {
            String credential = call.token() == null
                    ? ""
                    : (call.token().contains(".")
                                    ? "{\"type\":\"jwt\",\"token\":\"%s\"}"
                                    : "{\"type\":\"opaque\",\"value\":\"%s\"}")
                            .formatted(call.token());
            String line = call.approved() == null
                    ? "{\"cmd\":\"%s\",\"args\":%s,\"auth\":[%s]}".formatted(call.action(), BODY, credential)
                    : world.approve(Approval.command(call.action(), call.approved()))
                            .toJsonLine()
                            .replace(call.approved(), BODY);
            JsonLines lines = JsonLines.of(world.auth);
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            (call.certificate() == null
                            ? lines
                            : lines.withPeerCertificates(call.certificate().credential()))
                    .serve(new ByteArrayInputStream(line.getBytes(UTF_8)), out, (caller, request, args) -> args);
            JsonNode answer = new JsonMapper().readTree(out.toByteArray());
            return answer.has("result")
                    ? answer.get("principal").asText() + " " + answer.get("result")
                    : answer.get("outcome").asText();
        };
    }
}
