package dev.postern.jdbc;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import io.zonky.test.db.postgres.util.LinuxUtils;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.tukaani.xz.XZInputStream;

/** Starts a PostgreSQL server on loopback that ends with this JVM. */
final class PostgresProcess {
    private static final String USER = System.getProperty("user.name");
    private static final List<String> AS_NOBODY =
            List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups");

    private PostgresProcess() {}

    /** Returns the port. */
    static int start() throws IOException, InterruptedException {
        // PostgreSQL will not run as root. The library gets by with a user namespace, which a container may not have.
        if (USER.equals("root") && System.getProperty("os.name").equals("Linux") && !LinuxUtils.isUnshareAvailable()) {
            return startAsNobody();
        }
        return EmbeddedPostgres.builder()
                // The default is one folder for all users, in which only the first of them can write.
                .setOverrideWorkingDirectory(new File(System.getProperty("java.io.tmpdir"), "embedded-pg-" + USER))
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setLocaleConfig("locale", "C")
                .setPGStartupWait(Duration.ofMinutes(1))
                .start()
                .getPort();
    }

    private static int startAsNobody() throws IOException, InterruptedException {
        Path home = Files.createTempDirectory("postern-pg");
        Files.setAttribute(home, "unix:uid", 65534);
        Path archive = home.resolve("server.tar");
        String machine = System.getProperty("os.arch").replace("amd64", "x86_64");
        try (InputStream in = new XZInputStream(DefaultPostgresBinaryResolver.INSTANCE.getPgBinary("Linux", machine))) {
            Files.copy(in, archive);
        }
        Files.setAttribute(archive, "unix:uid", 65534);
        run(home, "tar", "-xf", "server.tar");
        run(
                home,
                "bin/initdb",
                "-D",
                "data",
                "-A",
                "trust",
                "-U",
                "postgres",
                "-E",
                "UTF-8",
                "--locale=C",
                "--no-sync");
        int port = freePort();
        run(
                home,
                "bin/pg_ctl",
                "-D",
                "data",
                "-l",
                "server.log",
                "-w",
                "-o",
                "-F -h 127.0.0.1 -k '' -p " + port,
                "start");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(home)));
        return port;
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    private static void stop(Path home) {
        try {
            run(home, "bin/pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop");
            try (Stream<Path> files = Files.walk(home)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException("The server in " + home + " may still be running", e);
        }
    }

    private static void run(Path home, String... command) throws IOException, InterruptedException {
        Path output = home.resolve("command.log");
        Process process = new ProcessBuilder(
                        Stream.concat(AS_NOBODY.stream(), Stream.of(command)).toList())
                .directory(home.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        if (!process.waitFor(2, TimeUnit.MINUTES) || process.exitValue() != 0) {
            process.destroyForcibly();
            throw new IOException(command[0] + " failed: " + Files.readString(output));
        }
    }
}
