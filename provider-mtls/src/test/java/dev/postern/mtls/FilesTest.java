package dev.postern.mtls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.TestAuthority;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilesTest extends MtlsFixture {
    @TempDir
    Path folder;

    private ProviderConfig trusting(byte[] file) throws IOException {
        return strict.with("ca_certs_path", Files.write(folder.resolve("ca.pem"), file));
    }

    private ProviderConfig trusting(String file) throws IOException {
        return trusting(file.getBytes(UTF_8));
    }

    private static byte[] derOf(String pem) {
        return Base64.getMimeDecoder().decode(pem.replaceAll("-----.*-----", ""));
    }

    @Test
    void blocksAreFoundHoweverTheFileWasSaved() throws IOException {
        String pem = "# Zoë's root\n" + root.pem();

        assertThat(List.of(
                        ("\uFEFF" + pem.replace("\n", "\r\n")).getBytes(UTF_8),
                        pem.getBytes(UTF_16),
                        pem.getBytes(ISO_8859_1),
                        pem.indent(4).getBytes(UTF_8),
                        (root.own().privateKeyPem() + root.crl() + pem + pem).getBytes(UTF_8),
                        derOf(root.pem())))
                .allSatisfy(file -> assertThat(check(trusting(file), billing)).isEqualTo(BILLING));
    }

    @Test
    void aFileThatCannotBeUsedStopsStartUpByName() throws Exception {
        assertRefused(strict.with("ca_certs_path", folder.resolve("absent.pem")), "absent.pem", "no such file");
        assertRefused(strict.with("crls_path", folder), "empty");
        assertRefused(trusting(""), "ca.pem", "empty");
        assertRefused(trusting("# nothing\n"), "ca.pem", "no PEM block");
        assertRefused(trusting(root.crl()), "ca.pem", "no certificate");
        assertRefused(trusting(root.pem() + issuing.pem().substring(0, 200)), "END line");
        assertRefused(trusting(root.pem() + issuing.pem().substring(20)), "BEGIN");
        assertRefused(trusting("\n" + root.pem().replaceFirst("MII", "M*I")), "line 2 is malformed");
        assertRefused(trusting(Arrays.copyOf(derOf(root.pem()), 200)), "not a whole certificate");
        assertRefused(withCrls(root.pem()), "no CRL");
    }

    @Test
    void aLeafOrAWeakKeyCannotBeTrustedAsACa() throws Exception {
        assertRefused(trusting(root.pem() + billing.pem()), BILLING, "is not a CA's");
        assertRefused(
                TestAuthority.selfSigned(clock, "CN=Weak")
                        .keys(keys("RSA", 1024))
                        .issueAuthority()
                        .provider(),
                "1024 bits");
    }

    @Test
    void oneFolderMayHoldCertificatesAndCrlsInBothFormsBesideHiddenFilesAndSubfolders() throws IOException {
        TestAuthority partner = TestAuthority.selfSigned(clock, "CN=Partner").issueAuthority();
        Files.write(folder.resolve("root.der"), derOf(root.pem()));
        Files.writeString(folder.resolve("partner.pem"), partner.pem() + partner.crl());
        Files.write(folder.resolve("root.crl"), derOf(root.crl()));
        Files.writeString(folder.resolve("issuing.crl"), issuing.crl());
        Files.writeString(folder.resolve(".root.der.swp"), "an editor's");
        TestAuthority retired = TestAuthority.selfSigned(clock, "CN=Retired").issueAuthority();
        Files.writeString(Files.createDirectory(folder.resolve("old")).resolve("ca.pem"), retired.pem());
        AuthRegistry auth = registry(strict.with("ca_certs_path", folder).with("crls_path", folder));

        assertThat(check(auth, billing)).isEqualTo(BILLING);
        assertThat(check(auth, partner.certificate(BILLING).issue())).isEqualTo(BILLING);
        assertThat(check(auth, retired.certificate(BILLING).issue())).isEqualTo("untrusted_certificate");

        Files.writeString(folder.resolve("notes.txt"), "Rotate in May");
        assertRefused(strict.with("crls_path", folder), "notes.txt", "no PEM block");
    }

    @Test
    void aWithdrawnCaOrIntermediateStopsCachedChains() throws IOException {
        Path intermediates = Files.writeString(folder.resolve("intermediates.pem"), issuing.pem());
        AuthRegistry auth = registry(trusting(root.pem()).with("intermediates_path", intermediates));
        assertThat(check(auth, chain(billing))).isEqualTo(BILLING);

        Files.writeString(intermediates, root.intermediate("CN=Next").pem());
        auth.reload();
        assertThat(check(auth, chain(billing))).isEqualTo("untrusted_certificate");
        assertThat(check(auth, billing)).isEqualTo(BILLING);

        Files.writeString(folder.resolve("ca.pem"), TestAuthority.create(clock).pem());
        auth.reload();
        assertThat(check(auth, billing)).isEqualTo("untrusted_certificate");
    }

    @Test
    void aCrlAddedToTheFolderIsSeenWithoutBeingAskedFor() throws Exception {
        Files.writeString(folder.resolve("all.pem"), root.crl() + issuing.crl());
        AuthRegistry auth = registry(strict.with("crls_path", folder).with("refresh", "10ms"));
        assertThat(check(auth, billing)).isEqualTo(BILLING);

        issuing.revoke(billing);
        Files.writeString(folder.resolve("delta.pem"), issuing.deltaCrl());
        for (int polls = 0; polls < 3000 && check(auth, billing).equals(BILLING); polls++) {
            Thread.sleep(10);
        }
        assertThat(check(auth, billing)).isEqualTo("revoked");
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void eachSwapOfAKubernetesMountIsSeen() throws IOException {
        mount("..v1", "a.crl", root.crl() + issuing.crl());
        Files.createSymbolicLink(folder.resolve("a.crl"), Path.of("..data", "a.crl"));
        AuthRegistry auth = registry(strict.with("crls_path", folder));
        assertThat(check(auth, billing)).isEqualTo(BILLING);

        mount("..v2", "a.crl", root.crl());
        auth.reload();
        assertThat(check(auth, billing)).isEqualTo("revocation_unknown");

        // The links beside ..data follow later, so for now the old one dangles and the new one is missing.
        issuing.revoke(billing);
        mount("..v3", "b.crl", root.crl() + issuing.crl());
        auth.reload();
        assertThat(check(auth, billing)).isEqualTo("revoked");
    }

    private void mount(String version, String name, String content) throws IOException {
        Files.writeString(Files.createDirectory(folder.resolve(version)).resolve(name), content);
        Path link = Files.createSymbolicLink(folder.resolve("..data_tmp"), Path.of(version));
        Files.move(link, folder.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
    }

    @ParameterizedTest
    @CsvSource({"ca_certs_path,keys_unavailable", "intermediates_path,keys_unavailable", "crls_path,revocation_unknown"
    })
    void aBadReloadKeepsTheLastGoodContentUntilItIsTooOld(String setting, String reason) throws IOException {
        Path file = Files.writeString(folder.resolve("all.pem"), root.pem() + root.crl() + issuing.crl());
        AuthRegistry auth = registry(strict.with(setting, file).with("max_stale", "1h"));

        Files.writeString(file, "-----BEGIN CERTIFICATE-----");
        auth.reload();
        assertThat(check(auth, billing)).isEqualTo(BILLING);
        assertThat(auth.status().providers().get(0).problems())
                .singleElement()
                .asString()
                .contains("all.pem");

        clock.advance(Duration.ofHours(1));
        assertThat(error(auth, billing.credential())).contains("unavailable/" + reason, "all.pem");
    }
}
