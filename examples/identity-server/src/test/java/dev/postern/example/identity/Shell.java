package dev.postern.example.identity;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.Map;
import java.util.Optional;

/** What a command did. */
record Shell(int status, String out, String err) {
    static Shell run(Map<String, String> variables, String input, String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                new Terminal(
                        new BufferedReader(new StringReader(input)),
                        new PrintWriter(out, true),
                        new PrintWriter(err, true),
                        variables,
                        Optional.empty()),
                arguments);
        return new Shell(status, out.toString(), err.toString());
    }

    /** The output of a command that must have succeeded. */
    String ok() {
        assertThat(status).as(err).isZero();
        return out;
    }

    String firstPassword() {
        return ok().replaceFirst("(?s).*password: (\\w+).*", "$1");
    }
}
