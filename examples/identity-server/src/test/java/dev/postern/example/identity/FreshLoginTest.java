package dev.postern.example.identity;

import static dev.postern.example.identity.TestServer.PASSWORD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.audit.Actor;
import dev.postern.example.identity.api.Messages;
import dev.postern.example.identity.api.Operation;
import dev.postern.example.identity.api.Operations;
import dev.postern.jwt.TokenIssuer;
import dev.postern.password.Accounts;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A login that may not change a factor cannot obtain a credential that may. */
class FreshLoginTest {
    private static final String REFUSED = "insufficient_user_authentication";
    private static final Duration TOO_LONG = Duration.ofMinutes(11);

    /** Each is an operation and its request. The order lets all of them succeed. */
    private static final List<String> WAYS_ROUND = List.of(
            "IssueApiKey {'roles':['admin']}",
            "IssueApiKey {'roles':['svc:helpdesk']}",
            "IssueApiKey {'roles':['svc:operator']}",
            "IssueApiKey {'roles':['svc:owner']}",
            "UpdateApiKey {'id':'$key','enabled':true}",
            "RotateApiKey {'id':'$key'}",
            "CreateAccount {'username':'second','password':'$password','roles':['admin']}",
            "CreateAccount {'username':'named','password':'$password'}",
            "CreateAccount {'username':'another','account_type':'system','roles':['admin']}",
            "IssueServiceToken {'account_id':'robot'}",
            "ResetPassword {'account_id':'alice','new_password':'a new long password'}",
            "GrantRole {'account_id':'alice','role':'admin'}",
            "SetRoles {'account_id':'bob','roles':['svc:helpdesk']}",
            "UpdateAccount {'account_id':'mailer','roles':['admin']}",
            "UpdateAccount {'account_id':'former','status':'active'}",
            "UpdateAccount {'account_id':'former','unlock':true}",
            "RevokeRole {'account_id':'former','role':'guest'}",
            "SetTags {'account_id':'alice','tags':['helped']}",
            "CreateRule {'id':'mine','effect':'allow','principals':'bob','actions':'totp:*'}",
            "CreateRule {'id':'later','effect':'allow','principals':'bob','not_before':'2999-01-01T00:00:00Z'}",
            "UpdateRule {'id':'readers','resource_type':'totp'}",
            "UpdateRule {'id':'no-guests','enabled':false}",
            "DeleteRule {'id':'banned'}");

    private TestServer server;
    private String admin;
    private String key;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        server = TestServer.in(
                folder,
                text -> text.replace(
                        "roles: {}",
                        "roles: {'svc:operator': {actions: 'totp:*'}, 'svc:owner': {inherits: admin},"
                                + " viewer: {actions: 'audit:read'}, admin: {actions: 'audit:read'}}"));
        admin = server.logIn("admin");
        server.addPerson(admin, "alice", "user");
        server.addPerson(admin, "bob");
        server.addPerson(admin, "former", "admin", "guest");
        key = send(admin, "IssueApiKey {'roles':['admin']}").ok().text("/info/id");
        assertAllowed(
                admin,
                List.of(
                        "UpdateApiKey {'id':'$key','enabled':false}",
                        "UpdateAccount {'account_id':'former','status':'inactive'}",
                        "CreateAccount {'username':'robot','account_type':'system','roles':['admin']}",
                        "CreateAccount {'username':'mailer','account_type':'system'}",
                        "CreateRule {'id':'helpdesk','effect':'allow','roles':'svc:helpdesk','actions':'totp:remove','required_tags':'helped'}",
                        "CreateRule {'id':'named','effect':'allow','principals':'named','actions':'policy:manage'}",
                        "CreateRule {'id':'readers','effect':'allow','roles':'user','resource_type':'pgcreds'}",
                        "CreateRule {'id':'no-guests','effect':'deny','roles':'guest','actions':'totp:remove'}",
                        "CreateRule {'id':'banned','effect':'deny','principals':'former','actions':'auth:login'}"));
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @Test
    void aStaleTokenIsRefusedEveryWayRoundAlsoAfterItsRenewal() {
        server.clock.advance(TOO_LONG);

        assertRefused(server.call(admin, "POST /v1/auth/renew").ok().text("/token"));
        assertAllowed(server.logIn("admin"), WAYS_ROUND);
    }

    @Test
    void aStaleSessionIsRefusedOverGrpcAndOpensNoOther() throws IOException {
        String session = sessionOf("{'username':'admin','password':'$password'}");
        server.clock.advance(TOO_LONG);

        assertThat(send("", "OpenSession {'key':'" + session + "'}").status()).isEqualTo(401);
        try (GrpcClient grpc = new GrpcClient(server, server.folder.resolve("server.pem"))) {
            for (String way : WAYS_ROUND) {
                Reply reply = grpc.call(operationOf(way), "Bearer " + session, fieldsOf(way));
                assertThat(reply.status()).as(way).isEqualTo(401);
                assertThat(reply.body()).as(way).contains("more recent login");
            }
        }
    }

    @Test
    void aKeysStaleSessionIsRefusedThoughTheKeyIsNot() {
        String secret = send(admin, "IssueApiKey {'roles':['admin']}").ok().text("/key");
        String session = sessionOf("{'key':'" + secret + "'}");
        String token = server.tokenOf(admin, "robot");
        server.clock.advance(TOO_LONG);

        send(session, "GrantRole {'account_id':'bob','role':'admin'}").isError(401, REFUSED);
        for (String program : List.of(secret, token)) {
            assertAllowed(
                    program,
                    List.of(
                            "RemoveTOTP {'account_id':'alice'}",
                            "ResetPassword {'account_id':'alice','new_password':'a new long password'}",
                            "GrantRole {'account_id':'bob','role':'admin'}"));
        }
        server.tokenOf(token, "robot");
    }

    @Test
    void aLoginFromBeforeTheAccountsSecondFactorIsRefused() throws Exception {
        String owner = server.logIn("admin");
        String seed = server.call(owner, "POST /v1/auth/totp/enroll").ok().text("/secret");
        send(owner, "ConfirmTOTP {'code':'" + server.nextCode(seed) + "'}").ok();

        assertRefused(admin);
        send(admin, "RemoveTOTP {'account_id':'alice'}").isError(401, REFUSED);
        assertAllowed(
                server.tryLogIn("admin", PASSWORD, server.nextCode(seed)).ok().text("/token"), WAYS_ROUND);
    }

    @Test
    void aLoginThatMustEnrolIsRefusedWhatARuleAllowsItByName() throws IOException {
        server.addPerson(admin, "named", "editor");
        TestServer.edit(
                server.folder.resolve("auth.yaml"),
                text -> text.replace("roles: []", "roles: [editor]").replace("\"pages:view\"", "\"*\""));
        server.auth().reload();

        send(
                        sessionOf("{'username':'named','password':'$password'}"),
                        "CreateRule {'id':'mine','effect':'allow','principals':'bob'}")
                .isError(401, REFUSED);
    }

    @Test
    void aStaleTokenStillTakesAccessAwayAndManagesOrdinaryAccountsAndKeys() {
        server.clock.advance(TOO_LONG);

        assertAllowed(
                admin,
                List.of(
                        "CreateAccount {'username':'carol','password':'$password','roles':['user','viewer']}",
                        "GrantRole {'account_id':'carol','role':'editor'}",
                        "UpdateAccount {'account_id':'carol','status':'inactive'}",
                        "UpdateAccount {'account_id':'carol','status':'active','unlock':true}",
                        "IssueServiceToken {'account_id':'mailer'}",
                        "IssueApiKey {'roles':['viewer']}",
                        "CreateRule {'id':'audit','effect':'allow','roles':'user','actions':'audit:read'}",
                        "CreateRule {'id':'ban','effect':'deny','principals':'bob'}",
                        "UpdateRule {'id':'helpdesk','enabled':false}",
                        "SetTags {'account_id':'alice','tags':['helped']}",
                        "DeleteRule {'id':'named'}",
                        "UpdateAccount {'account_id':'robot','status':'inactive','roles':['admin']}",
                        "RevokeRole {'account_id':'robot','role':'admin'}",
                        "DeleteAccount {'account_id':'former'}",
                        "UpdateApiKey {'id':'$key','enabled':false}",
                        "RevokeApiKey {'id':'$key'}"));
    }

    @Test
    void aStaleTokenThatWasIssuedWithoutALoginDoesNotResetItsOwnPassword() {
        String token = server.auth()
                .provider(TokenIssuer.class)
                .issue(
                        Actor.named("operator"),
                        server.auth().provider(Accounts.class).contextOf("admin"))
                .secret()
                .reveal();
        server.clock.advance(TOO_LONG);

        send(token, "ResetPassword {'account_id':'admin','new_password':'a new long password'}")
                .isError(401, REFUSED);
    }

    @Test
    void aStaleTokenLiftsNoBanByRemovingATag() {
        assertAllowed(
                admin,
                List.of(
                        "DeleteRule {'id':'helpdesk'}",
                        "CreateRule {'id':'frozen','effect':'deny','actions':'auth:login','required_tags':'frozen'}",
                        "SetTags {'account_id':'former','tags':['frozen']}"));
        server.clock.advance(TOO_LONG);

        send(admin, "SetTags {'account_id':'former','tags':[]}").isError(401, REFUSED);
    }

    @Test
    void resettingFactorsWithThePasswordNeedsTheRightToRemoveEachKind() {
        String reset = "ResetPassword {'account_id':'bob','new_password':'a new long password','reset_factors':%s}";
        for (String action : List.of("factors:reset", "totp:remove", "passkeys:remove")) {
            send(admin, "CreateRule {'id':'kept','effect':'deny','actions':'" + action + "'}")
                    .ok();
            send(admin, reset.formatted(true)).isError(403, "forbidden");
            assertAllowed(admin, List.of(reset.formatted(false), "DeleteRule {'id':'kept'}"));
        }
        send(admin, reset.formatted(true)).ok();
    }

    private void assertRefused(String token) {
        Map<String, String> admitted = new TreeMap<>();
        for (String way : WAYS_ROUND) {
            Reply reply = send(token, way);
            if (!reply.body().contains(REFUSED)) {
                admitted.put(way, String.valueOf(reply.status()));
            }
        }
        assertThat(admitted).isEmpty();
    }

    private void assertAllowed(String token, List<String> calls) {
        calls.forEach(call -> {
            Reply reply = send(token, call);
            assertThat(reply.status()).as("%s: %s", call, reply.body()).isBetween(200, 204);
        });
    }

    private String sessionOf(String json) {
        return send("", "OpenSession " + json).ok().text("/token");
    }

    private Reply send(String token, String call) {
        Operation<?, ?> operation = operationOf(call);
        Map<String, Object> fields = fieldsOf(call);
        String route = operation.route();
        for (String variable : operation.variables()) {
            route = route.replace("{" + variable + "}", String.valueOf(fields.remove(variable)));
        }
        return server.call(token, route, Messages.print(fields));
    }

    private static Operation<?, ?> operationOf(String call) {
        return Operations.named(call.substring(0, call.indexOf(' ')));
    }

    private Map<String, Object> fieldsOf(String call) {
        return new TreeMap<>(Messages.parse(call.substring(call.indexOf(' '))
                .replace("$key", String.valueOf(key))
                .replace("$password", PASSWORD)
                .replace('\'', '"')));
    }
}
