package dev.postern.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuorumCommandTest {
    @TempDir
    Path folder;

    /** Runs {@code postern quorum}, with {@code ~} for the test's folder. */
    private Run quorum(String input, String arguments) {
        return Run.of(
                input,
                Stream.of(("quorum " + arguments).split(" ", -1))
                        .map(word -> word.replace("~", folder + "/"))
                        .toArray());
    }

    private String ok(String arguments) {
        Run run = quorum("", arguments);
        assertThat(run.status()).as(run.err()).isZero();
        return run.out();
    }

    private String check(String root, String line) throws IOException {
        Path config = Files.writeString(
                folder.resolve("auth.yaml"),
                "auth: {providers: {type: quorum, audience: control, trust_source: roster, trust_root: '" + root
                        + "'}}");
        return Run.of(line, "check", "-c", config).out();
    }

    private void tool(String... command) throws Exception {
        Process process;
        try {
            process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            Assumptions.abort(command[0] + " is not installed");
            return;
        }
        assertThat(process.waitFor(1, TimeUnit.MINUTES) && process.exitValue() == 0)
                .as("%s succeeds", List.of(command))
                .isTrue();
    }

    @Test
    void peopleStartARosterChangeItAndApproveARequest() throws IOException {
        Stream.of("keygen ~a", "keygen ~b --type es256", "keygen ~c").forEach(this::ok);
        String root = ok("roster init ~roster --member a=~a.pub --member b=~b.pub --threshold 2")
                .strip();
        ok("sign ~roster --key ~a --yes");
        assertThat(quorum("", "roster verify ~roster --trust-root " + root).status())
                .isOne();
        ok("sign ~roster --key ~b --yes");

        assertThat(ok("roster propose ~roster --out ~next --add c=~c.pub --revoke a"))
                .contains("+ c SHA256:", "(revoked)");
        Stream.of("b", "c").forEach(key -> ok("sign ~next -y --key ~" + key));
        assertThat(quorum("", "roster verify ~next --trust-root " + root).out())
                .contains("1 of the 2 members that version 1 requires");
        ok("sign ~next -y --key ~a");
        assertThat(ok("roster verify ~next --trust-root " + root)).contains("Trusted.");
        Files.move(folder.resolve("next"), folder.resolve("roster"), StandardCopyOption.REPLACE_EXISTING);

        ok("request start ~deploy --audience control --action deploy --args {\"replicas\":3.0} --resource-id web");
        Stream.of("a", "b").forEach(key -> ok("sign ~deploy -y --key ~" + key));
        assertThat(check(root, ok("request finish ~deploy"))).contains("below_threshold");
        ok("sign ~deploy -y --key ~c");
        assertThat(check(root, ok("request finish ~deploy"))).contains("\"signers\":[\"b\",\"c\"]");
    }

    @Test
    void signingShowsTheRequestAndWaitsForAYes() {
        ok("keygen ~a");
        ok("request start ~deploy --audience control --action deploy");

        assertThat(quorum("", "sign ~deploy --key ~a"))
                .matches(run -> run.status() == 1 && run.err().contains("action:     deploy"));
        assertThat(ok("show ~deploy")).contains("signatures: 0");
        assertThat(quorum("y\n", "sign ~deploy --key ~a").status()).isZero();
        assertThat(ok("show ~deploy")).contains("signatures: 1");
    }

    @Test
    void aKeyIsPrivateNeverOverwrittenAndNeverQuoted() throws IOException {
        ok("keygen ~a");
        String key = Files.readString(folder.resolve("a"));

        assertThat(quorum("", "keygen ~a").err()).contains("exists already");
        assertThat(List.of(quorum("", "show ~a"), quorum("", "roster init ~r --threshold 1 --member a=~a")))
                .allMatch(run -> run.status() == 2
                        && !run.err().contains(key.lines().toList().get(1)));
        assumeTrue(folder.getFileSystem().supportedFileAttributeViews().contains("posix"));
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("a"))))
                .isEqualTo("rw-------");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ed25519", "ecdsa"})
    void openSshKeysAndSignaturesCountInTheirOwnNamespaceOnly(String type) throws Exception {
        tool("ssh-keygen", "-q", "-t", type, "-N", "", "-f", "id");
        String root = ok("roster init ~roster --member a=~id.pub --threshold 1").strip();
        ok("sign ~roster -y --key ~id");
        ok("request start ~deploy --audience control --action deploy");
        for (String namespace : List.of("postern", "git")) {
            Files.writeString(folder.resolve(namespace), ok("show ~deploy --message"));
            tool("ssh-keygen", "-Y", "sign", "-n", namespace, "-f", "id", namespace);
        }

        assertThat(quorum("", "sign ~deploy -y --ssh-signature ~git.sig").err()).contains("-n postern");
        assertThat(quorum("", "sign ~roster -y --ssh-signature ~postern.sig").err())
                .contains("another message");
        ok("sign ~deploy -y --ssh-signature ~postern.sig");
        assertThat(check(root, ok("request finish ~deploy"))).contains("\"signers\":[\"a\"]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"genpkey -algorithm ed25519 -out key", "ecparam -name prime256v1 -genkey -out key"})
    void opensslsKeysWorkHereAndOursThere(String generate) throws Exception {
        tool(("openssl " + generate).split(" ", -1));
        tool("openssl", "pkey", "-in", "key", "-pubout", "-out", "key.pem");
        ok("keygen ~ours --type " + (generate.contains("ed25519") ? "ed25519" : "es256"));
        tool("openssl", "pkey", "-in", "ours", "-pubout", "-out", "ours.pem");
        String root = ok("roster init ~roster --member a=~key.pem --member b=~ours.pem --threshold 2")
                .strip();
        Stream.of("key", "ours").forEach(key -> ok("sign ~roster -y --key ~" + key));

        assertThat(ok("roster verify ~roster --trust-root " + root)).contains("Trusted.");
    }

    @Test
    void whoeverTakesTheMessageToAnAgentIsShownWhatItMeans() {
        ok("request start ~deploy --audience control --action deploy --args {\"replicas\":3}");

        Run run = quorum("", "show ~deploy --message");

        assertThat(run.out()).startsWith("postern-envelope-v1\n").hasLineCount(9);
        assertThat(run.err()).contains("{\"replicas\":3}");
    }

    @Test
    void aRequestThatHasExpiredAlreadyIsNotStarted() {
        Run run = quorum("", "request start ~deploy --audience control --action deploy --expires 2001-01-01");

        assertThat(run.err()).contains("--expires", "future");
        assertThat(folder.resolve("deploy")).doesNotExist();
    }
}
