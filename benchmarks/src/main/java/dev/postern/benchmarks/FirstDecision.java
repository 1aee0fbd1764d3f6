package dev.postern.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.registry.AuthRegistry;
import dev.postern.registry.JsonLines;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Decides the request in one file by the configuration in another, and exits with 0 if it came out as expected. */
public final class FirstDecision {
    private FirstDecision() {}

    public static void main(String[] args) throws IOException {
        ByteArrayOutputStream answer = new ByteArrayOutputStream();
        try (AuthRegistry auth = AuthRegistry.fromFile(Path.of(args[0]));
                InputStream request = Files.newInputStream(Path.of(args[1]))) {
            JsonLines.of(auth).trusted().serve(request, answer);
        }
        System.exit(answer.toString(UTF_8).contains(args[2]) ? 0 : 1);
    }
}
