package dev.postern.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.time.InstantSource;
import java.util.Map;

/** The process's surroundings, so that a test can stand in for them. */
record Terminal(InputStream in, OutputStream out, PrintStream err, Map<String, String> variables, InstantSource clock) {
    static Terminal ofProcess() {
        // Not System.out, which would swallow the error when the reader of a pipe has gone.
        return new Terminal(
                System.in,
                new FileOutputStream(FileDescriptor.out),
                System.err,
                System.getenv(),
                InstantSource.system());
    }

    /** Asks, and takes anything but yes, the end of the input included, for no. */
    boolean confirms(String question) throws IOException {
        err.print(question + " [y/N] ");
        err.flush();
        String answer = new BufferedReader(new InputStreamReader(in, UTF_8)).readLine();
        return answer != null && answer.strip().matches("(?i)y|yes");
    }

    void println(String line) throws IOException {
        out.write((line + "\n").getBytes(UTF_8));
        out.flush();
    }
}
