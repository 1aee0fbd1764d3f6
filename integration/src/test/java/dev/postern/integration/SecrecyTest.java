package dev.postern.integration;

import static dev.postern.integration.Service.ADMIN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthRequest;
import dev.postern.Secret;
import dev.postern.apikey.IssuedKey;
import dev.postern.apikey.KeyTerms;
import dev.postern.audit.Actor;
import dev.postern.jwt.IssuedToken;
import dev.postern.password.TotpEnrollment;
import dev.postern.session.OpenedSession;
import dev.postern.testkit.MovableClock;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Everything that a full run leaves behind, searched for every secret that it used. */
class SecrecyTest {
    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    private final List<Secret> secrets = new ArrayList<>(List.of(Service.MASTER_KEY));
    private final StringBuilder shown = new StringBuilder();

    private Secret secret(Secret value) {
        secrets.add(value);
        return value;
    }

    private void refused(Runnable mistake) {
        shown.append(org.assertj.core.util.Throwables.getStackTrace(
                org.assertj.core.api.Assertions.catchThrowable(mistake::run)));
    }

    private void run(Service service) throws Exception {
        Secret password = secret(Secret.of("the first password of alice"));
        Secret next = secret(Secret.of("the second password of alice"));
        Secret wrong = secret(Secret.of("a wrong password, nearly right"));
        service.accounts.createHuman(ADMIN, "alice", password, List.of("a"));
        refused(() -> service.accounts.createHuman(ADMIN, "bob", secret(Secret.of("too-brief")), List.of()));
        refused(() -> service.accounts.importHash(ADMIN, "bob", password, List.of()));
        TotpEnrollment enrollment = service.accounts.enrollTotp(ADMIN, "alice");
        secret(Secret.of(new org.apache.commons.codec.binary.Base32()
                .decode(secret(enrollment.key()).reveal())));
        service.accounts.confirmTotp(ADMIN, "alice", Service.codeOf(enrollment, clock.instant()));
        clock.advance(Duration.ofSeconds(30));
        service.logIn("alice", wrong, Optional.empty());
        service.logIn(password.reveal(), password, Optional.empty()); // Typed into the wrong field.
        Actor alice = service.logIn("alice", password, Optional.of(Service.codeOf(enrollment, clock.instant())))
                .orElseThrow();
        OpenedSession session = service.sessions.exchange(alice);
        IssuedToken token = service.tokens.issue(alice, alice.context());
        IssuedToken renewed =
                service.tokens.renew(service.holderOf(secret(token.secret())).orElseThrow());
        IssuedKey key = service.keys.issue(ADMIN, KeyTerms.of("ci"));
        OpenedSession keySession =
                service.sessions.exchange(service.holderOf(secret(key.secret())).orElseThrow());
        IssuedKey rotated = service.keys.rotate(ADMIN, key.key().id(), Duration.ZERO);
        refused(() -> service.keys.revoke(ADMIN, rotated.secret().reveal()));
        refused(() -> service.accounts.changePassword(alice, "alice", wrong, next));
        service.accounts.changePassword(
                service.holderOf(secret(session.secret())).orElseThrow(), "alice", password, next);
        service.tokens.rotateKey(ADMIN, Duration.ofHours(1));
        for (Secret bearer : List.of(
                secret(renewed.secret()),
                secret(keySession.secret()),
                secret(rotated.secret()),
                session.secret(),
                token.secret(),
                key.secret())) {
            shown.append(service.auth.explain(
                    AuthRequest.to("read").bearer(bearer.reveal()).build()));
            shown.append(service.auth.explain(
                    AuthRequest.to("read").bearer(bearer.reveal() + "x").build()));
        }
        shown.append(List.of(enrollment, session, token, key, alice, service.auth.status()))
                .append(List.of(
                        service.accounts.list("", 10),
                        service.keys.list("", 10),
                        service.sessions.all(ADMIN).list("", 10),
                        service.tokens.list("alice", "", 10)));
    }

    @Test
    void noLogRecordMessageOrFileHoldsASecret(@TempDir Path folder) throws Exception {
        PrintStream err = System.err;
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        System.setErr(new PrintStream(log, true, ISO_8859_1));
        try (Service service = new Service(
                clock,
                builder -> builder.set("store", Map.of("url", "jdbc:sqlite:" + folder.resolve("auth.db")))
                        .set(
                                "audit",
                                Map.of(
                                        "file",
                                        folder.resolve("audit.jsonl"),
                                        "database",
                                        true,
                                        "log",
                                        true,
                                        "on_failure",
                                        "deny")))) {
            run(service);
            readAll(folder); // While the write-ahead log is still there.
        } finally {
            System.setErr(err);
        }
        readAll(folder);

        String all = shown + log.toString(ISO_8859_1);
        assertThat(log.toString(ISO_8859_1)).contains("account.password_changed");
        assertThat(all).contains("$argon2id$").doesNotContain("PRIVATE KEY");
        assertThat(secrets).hasSize(13).allSatisfy(secret -> {
            // The end, since an id or a token's header may show.
            byte[] end = Arrays.copyOfRange(secret.revealBytes(), Math.max(0, secret.length() - 24), secret.length());
            assertThat(Stream.of(
                                    new String(end, ISO_8859_1),
                                    HexFormat.of().formatHex(end),
                                    Base64.getEncoder().encodeToString(secret.revealBytes()))
                            .filter(all::contains))
                    .isEmpty();
        });
    }

    private void readAll(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                shown.append(Files.readString(file, ISO_8859_1));
            }
        }
    }
}
