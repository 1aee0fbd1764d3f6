package dev.postern.vault.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.bouncycastle.crypto.generators.OpenBSDBCrypt;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The contract against the real {@code docker-registry}, on loopback and behind a password. */
class DockerRegistryCheck extends RegistryContract {
    private static Process registry;
    private static int port;

    @BeforeAll
    @Timeout(60)
    static void start(@TempDir Path folder) throws Exception {
        try (ServerSocket free = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        String hash = OpenBSDBCrypt.generate("2y", LOGIN.password().revealBytes(), new byte[16], 4);
        Files.writeString(folder.resolve("htpasswd"), LOGIN.username() + ":" + hash + "\n");
        Path config = Files.writeString(folder.resolve("config.yml"), """
                version: 0.1
                storage: {filesystem: {rootdirectory: %1$s/data}}
                http: {addr: "127.0.0.1:%2$d"}
                auth: {htpasswd: {realm: check, path: %1$s/htpasswd}}
                """.formatted(folder, port));
        Path log = folder.resolve("log");
        registry = new ProcessBuilder("docker-registry", "serve", config.toString())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        while (!Files.readString(log).contains("listening on")) {
            assertThat(registry.isAlive()).as(Files.readString(log)).isTrue();
            Thread.sleep(50);
        }
    }

    @AfterAll
    static void stop() throws InterruptedException {
        if (registry != null) {
            registry.destroyForcibly().waitFor();
        }
    }

    @Override
    int port() {
        return port;
    }
}
