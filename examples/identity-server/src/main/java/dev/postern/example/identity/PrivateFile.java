package dev.postern.example.identity;

import static java.util.Objects.requireNonNull;

import dev.postern.Secret;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Writes a file that only its owner can read. */
final class PrivateFile {
    private PrivateFile() {}

    /** Replaces the file in one step. A temporary file is private from its first byte. */
    static void write(Path file, Secret content) throws IOException {
        Path draft = Files.createTempFile(requireNonNull(file.toAbsolutePath().getParent()), ".secret", null);
        try {
            Files.write(draft, content.revealBytes(), StandardOpenOption.WRITE, StandardOpenOption.SYNC);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
