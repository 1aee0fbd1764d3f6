package dev.postern.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Bytes;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.jwt.TokenIssuer;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.RecordCodecs;
import dev.postern.spi.AccountDirectory;
import dev.postern.store.RecordFields;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import dev.postern.testkit.MovableClock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.util.encoders.Base32;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreCommandTest {
    private static final String PASSWORD = "correct horse: battery";
    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
    private static final String RESET = "store reset-master-key --overlap 30d";

    @TempDir
    Path folder;

    private Path config;
    private String seed;
    private String recoveryCode;

    @BeforeEach
    void configure() throws IOException {
        useKey("a");
        config = Files.writeString(folder.resolve("auth.yaml"), """
                auth:
                  providers:
                    - {type: password, roles: [admin], argon2: {memory_kib: 64, iterations: 1}}
                    - {type: jwt, issuer: "https://auth.example.com", audience: orders, issue: {}}
                  store: {url: "jdbc:sqlite:auth.db", migrate: false, timeout: 1m}
                  master_key: {file: master.key}
                  audit: {database: true}
                """);
    }

    private void useKey(String digit) throws IOException {
        Files.writeString(folder.resolve("master.key"), digit.repeat(64));
    }

    private Run run(String input, String command) {
        return Run.of(
                input,
                Stream.concat(Stream.of(command.split(" ", -1)), Stream.of("--config", config.toString()))
                        .toArray());
    }

    private String check(String auth) {
        return run("{\"cmd\":\"read\",\"auth\":" + auth + "}", "check").out();
    }

    private String logIn(String name, String more) {
        return check(
                "{\"type\":\"opaque\",\"scheme\":\"basic\",\"value\":\"" + name + ":" + PASSWORD + "\"" + more + "}");
    }

    private String present(String token) {
        return check("{\"type\":\"jwt\",\"token\":\"" + token + "\"}");
    }

    private String codeAt(Instant time) throws GeneralSecurityException {
        Mac mac = Mac.getInstance("HmacSHA1");
        mac.init(new SecretKeySpec(Base32.decode(seed), "HmacSHA1"));
        byte[] hash = mac.doFinal(
                ByteBuffer.allocate(8).putLong(time.getEpochSecond() / 30).array());
        return String.format(
                Locale.ROOT, "%06d", (ByteBuffer.wrap(hash).getInt(hash[19] & 15) & Integer.MAX_VALUE) % 1_000_000);
    }

    /** Stores four secrets, and returns a token. */
    private String populate() throws GeneralSecurityException {
        run("", "store migrate");
        Instant earlier = NOW.minusSeconds(600);
        try (AuthRegistry auth = AuthRegistry.builder()
                .file(config)
                .clock(MovableClock.at(earlier))
                .build()) {
            Actor actor = Actor.named("test");
            Accounts accounts = auth.provider(Accounts.class);
            accounts.createHuman(actor, "alice", Secret.of(PASSWORD), List.of());
            accounts.createHuman(actor, "bob", Secret.of(PASSWORD), List.of());
            seed = accounts.enrollTotp(actor, "alice").key().reveal();
            accounts.confirmTotp(actor, "alice", Secret.of(codeAt(earlier)));
            recoveryCode = accounts.generateRecoveryCodes(actor, "alice").get(0).reveal();
            Bytes sealed = auth.sealer().orElseThrow().seal(Secret.of("x"), "app");
            auth.store()
                    .commit(List.of(
                            Write.put("app.raw", "whole", StoredValue.of(1, sealed)),
                            json("nested", new RecordFields().put("list", List.of(Map.of("it", sealed.toHex())))),
                            Write.put(
                                    AccountDirectory.FACTORS,
                                    "passkey",
                                    RecordCodecs.json()
                                            .write(1, new RecordFields().put("credential_id", "01".repeat(65)))),
                            json("lookalike", new RecordFields().put("id", "01".repeat(40))),
                            json("sibling", new RecordFields().put("id", "7f".repeat(40)))));
        }
        return run("", "token issue bob").out().strip();
    }

    private static Write json(String key, RecordFields fields) {
        return Write.put("app.json", key, RecordCodecs.json().write(1, fields));
    }

    @Test
    void aStoreIsVerifiedMigratedAndPruned() {
        Run missing = run("", "store verify");
        assertThat(missing.status()).isOne();
        assertThat(missing.err()).contains("there is no database");
        assertThat(run("", "store prune").status()).isEqualTo(2);
        assertThat(folder.resolve("auth.db")).doesNotExist();

        assertThat(run("", "store migrate --json").out()).contains("\"previous_version\":0");

        Run sound = run("", "store verify --json");
        assertThat(sound.status()).isZero();
        assertThat(sound.out()).contains("\"problems\":[]");
        assertThat(run("", "store prune --json").out()).contains("\"records\":0");
    }

    @Test
    void aFileThatIsNoDatabaseAndAConfigurationWithoutOneAreErrors() throws IOException {
        Files.writeString(folder.resolve("auth.db"), "some text ".repeat(100));
        assertThat(run("", "store migrate").err()).contains("damaged, or is not SQLite's");
        assertThat(folder.resolve("auth.db")).hasContent("some text ".repeat(100));

        Files.writeString(config, "auth: {providers: []}");
        assertThat(run("", "store verify").err()).contains("no store block");
    }

    @Test
    void aResetSaysWhatWouldBeLostAndChangesNothingUnlessConfirmed() throws Exception {
        populate();
        useKey("b");

        for (String answer : List.of("", "yes\n", "lose 3 secrets\n")) {
            Run declined = run(answer, RESET);
            assertThat(declined.status()).isOne();
            assertThat(declined.out())
                    .containsPattern("postern.accounts +alice +totp")
                    .containsPattern("app.json +nested +list.it")
                    .contains("postern.signing", "whole")
                    .doesNotContain("bob", "lookalike");
            assertThat(declined.err()).contains("lose 4 secrets", "Nothing was changed");
        }
        assertThat(run("lose 4 secrets\n", "store reset-master-key --overlap 9999d")
                        .status())
                .isEqualTo(2);

        useKey("a");
        assertThat(run("lose 4 secrets\n", RESET).err()).contains("nothing to reset");
        assertThat(logIn("alice", ",\"otp\":\"" + codeAt(NOW) + "\"")).contains("\"allowed\"");
    }

    @Test
    void afterAResetAnAccountWithCodesStaysShutUntilTheyAreRemoved() throws Exception {
        String token = populate();
        useKey("b");

        Run reset = run("lose 4 secrets\n", RESET);

        assertThat(reset.status()).as(reset.err()).isZero();
        assertThat(logIn("alice", "")).contains("otp_required");
        assertThat(logIn("alice", ",\"otp\":\"" + codeAt(NOW) + "\"")).contains("store_unavailable");
        assertThat(logIn("alice", ",\"otp\":\"" + recoveryCode + "\"")).contains("\"principal\":\"alice\"");
        assertThat(logIn("bob", "")).contains("\"principal\":\"bob\"");
        assertThat(present(token)).contains("\"principal\":\"bob\"");
        assertThat(present(run("", "token issue bob").out().strip())).contains("\"principal\":\"bob\"");
        assertThat(run("", "audit list --type master_key.reset --json").out()).contains("\"lost_secrets\":\"4\"");

        run("", "account remove-totp alice");
        assertThat(logIn("alice", "")).contains("\"principal\":\"alice\"");
        useKey("a");
        assertThat(run("", "account list").err()).contains("another master key");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aResetEndsTheLoginsWhoseTokensAreLost(boolean byAnotherService) throws IOException {
        MovableClock clock = MovableClock.at(NOW);
        try (LoginIssuer issuer = new LoginIssuer(clock)) {
            Files.writeString(config, """
                    auth:
                      providers: [{type: login, issuer: "%s", client_id: web, client_secret: master.key}]
                      http: {public_url: "https://app.example"}
                      store: {url: "jdbc:sqlite:auth.db", timeout: 1m}
                      master_key: {file: master.key}
                    """.formatted(issuer.url()));
            try (AuthRegistry auth =
                    AuthRegistry.builder().file(config).clock(clock).build()) {
                issuer.logIn(auth, "alice");
            }
            useKey("b");
            String own = Files.readString(config);
            if (byAnotherService) {
                Files.writeString(config, own.replaceFirst("providers: .*", "providers: [{type: apikey}]"));
            }
            Run declined = run("", RESET);
            assertThat(declined.out()).containsPattern("postern.logins.tokens .* id_token");

            Run reset = run(declined.err().replaceFirst("(?s).*type \"(.*?)\".*", "$1"), RESET);

            assertThat(reset.err()).contains("that were ended: 1");
            Files.writeString(config, own);
            assertThat(run("", "login list --principal alice --json"))
                    .returns(0, Run::status)
                    .returns("", Run::out);
        }
    }

    @Test
    void withoutAnOverlapTheTokensOfAStolenKeyEnd() throws Exception {
        String token = populate();
        useKey("b");

        assertThat(run("lose 4 secrets\n", "store reset-master-key --overlap 0s")
                        .status())
                .isZero();

        assertThat(present(token)).contains("unknown_key");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 60})
    void theKeyOfAnIssuerThatTheConfigurationDoesNotNameIsReplacedToo(int overlap) throws Exception {
        String token = populate();
        Path own = config;
        config = Files.writeString(
                folder.resolve("other.yaml"), Files.readString(own).replace("auth.example", "other.example"));
        run("", "token issue bob");
        useKey("b");

        Run reset = run("lose 5 secrets\n", "store reset-master-key --overlap " + overlap + "s");

        assertThat(reset.status()).as(reset.err()).isZero();
        assertThat(present(run("", "token issue bob").out().strip())).contains("\"principal\":\"bob\"");
        config = own;
        assertThat(present(token)).contains(overlap == 0 ? "unknown_key" : "\"principal\":\"bob\"");
        assertThat(present(run("", "token issue bob").out().strip())).contains("\"principal\":\"bob\"");
        assertThat(run("", "audit list --type signing_key.rotated --json").out().lines())
                .hasSize(2);
        assertThat(keysPublishedAfter(Duration.ofSeconds(overlap))).isOne();
    }

    @Test
    void aResetDoesNotProlongAKeyThatWasAlreadyRetiring() throws Exception {
        populate();
        run("", "token rotate-key --overlap 1h");
        useKey("b");

        assertThat(run("lose 4 secrets\n", RESET).status()).isZero();

        assertThat(keysPublishedAfter(Duration.ofMinutes(59))).isEqualTo(3);
        assertThat(keysPublishedAfter(Duration.ofHours(1))).isEqualTo(2);
    }

    private int keysPublishedAfter(Duration time) {
        try (AuthRegistry auth = AuthRegistry.builder()
                .file(config)
                .clock(MovableClock.at(NOW.plus(time)))
                .build()) {
            return RecordCodecs.json()
                    .fromJson(auth.provider(TokenIssuer.class).keySet())
                    .objects("keys")
                    .size();
        }
    }

    @Test
    void anInterruptedResetIsReportedAndItsListIsPrintedAgain() throws Exception {
        populate();
        Run first = interrupted(RESET);

        Run between = run("", "store verify");
        Run again = run("", RESET);

        assertThat(again.out()).contains("alice").isEqualTo(first.out());
        assertThat(again.err()).contains("remove-totp");
        assertThat(between.status()).isOne();
        assertThat(between.err()).contains("unfinished", "reset-master-key");
        assertThat(run("", "store verify").status()).isZero();
    }

    @Test
    void anInterruptedResetIsFinishedByRunningItAgain() throws Exception {
        String token = populate();
        String reset = "store reset-master-key --overlap 0s";
        interrupted(reset);
        assertThat(present(token)).contains("\"outcome\":\"unauthenticated\"");

        Run again = run("", reset);

        assertThat(again.status()).as(again.err()).isZero();
        assertThat(present(token)).contains("unknown_key");
        assertThat(present(run("", "token issue bob").out().strip())).contains("\"principal\":\"bob\"");
        assertThat(run("", reset).err()).contains("nothing to reset");
    }

    /** Runs a reset to another key, which fails between deleting the keyset and making the new one. */
    private Run interrupted(String reset) throws Exception {
        useKey("b");
        execute("CREATE TRIGGER stop BEFORE INSERT ON postern_records WHEN NEW.key = CAST('sealing' AS BLOB)"
                + " BEGIN SELECT RAISE(ABORT, 'stopped'); END");
        Run run = run("lose 4 secrets\n", reset);
        execute("DROP TRIGGER stop");
        assertThat(run.status()).as(run.err()).isEqualTo(2);
        return run;
    }

    private void execute(String sql) throws SQLException {
        try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("auth.db"));
                Statement statement = database.createStatement()) {
            statement.execute(sql);
        }
    }
}
