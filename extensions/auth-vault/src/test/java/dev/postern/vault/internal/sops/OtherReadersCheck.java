package dev.postern.vault.internal.sops;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Secret;
import dev.postern.spi.Content;
import dev.postern.vault.internal.document.Document;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds our files against programs that share no code with us. It needs age, Node and npm's registry. */
class OtherReadersCheck {
    private static final String PLAIN =
            "{\"db\":{\"password\":\"p\u00e4ss\\nword\",\"port\":5432,\"ratio\":0.25,\"tls\":true},\"list\":[\"a\",{\"b\":\"c\"}],\"empty\":\"\",\"host_unencrypted\":\"db\"}";

    @TempDir
    Path folder;

    private byte[] run(String... command) throws Exception {
        Path out = folder.resolve("out");
        Path err = folder.resolve("err");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        try {
            assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(err)).isZero();
            return Files.readAllBytes(out);
        } finally {
            process.destroyForcibly();
        }
    }

    @BeforeEach
    void writeIdentity() throws IOException {
        Files.writeString(folder.resolve("keys.txt"), Samples.IDENTITY.reveal() + "\n");
    }

    @Test
    void ageOpensOurDataKeyWithOurIdentity() throws Exception {
        Metadata metadata = Metadata.of(
                Document.parse(Content.of(Samples.sealed("a.yaml", PLAIN))).root());
        Files.writeString(folder.resolve("key.age"), metadata.wrappedKeys().get(Samples.RECIPIENT));

        assertThat(Secret.of(run("age", "--decrypt", "--identity", "keys.txt", "key.age")))
                .isEqualTo(metadata.unwrap(Samples.IDENTITIES).bytes());
    }

    @Test
    void weOpenWhatAgeEncryptsToItsOwnIdentity() throws Exception {
        Map.Entry<String, Secret> theirs = Identities.parse(new String(run("age-keygen"), UTF_8))
                .byRecipient()
                .entrySet()
                .iterator()
                .next();
        Files.writeString(folder.resolve("plain"), "data key");

        String armored = new String(run("age", "--armor", "--recipient", theirs.getKey(), "plain"), UTF_8);

        assertThat(Age.unwrap(armored, theirs.getValue())).contains(Secret.of("data key"));
    }

    @Test
    void sopsAgeReadsOurYamlAndJson() throws Exception {
        run("npm", "install", "--prefix", ".", "--ignore-scripts", "--no-audit", "--no-fund", "sops-age@4.0.2");
        Files.writeString(folder.resolve("read.mjs"), """
                import {readFileSync} from "node:fs";
                import {decryptSops} from "sops-age";
                const {sops, ...content} = await decryptSops({path: process.argv[2], secretKey: readFileSync("keys.txt", "utf8").trim()});
                process.stdout.write(JSON.stringify(content));
                """);

        for (String name : List.of("a.yaml", "a.json")) {
            Files.writeString(folder.resolve(name), Samples.sealed(name, PLAIN));
            assertThat(new String(run("node", "read.mjs", name), UTF_8)).isEqualTo(PLAIN);
        }
    }
}
