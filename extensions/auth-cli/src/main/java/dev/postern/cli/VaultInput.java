package dev.postern.cli;

import dev.postern.spi.Content;
import java.io.Console;
import java.io.IOException;

/** A secret from standard input, since an argument would show in the list of processes. */
final class VaultInput {
    private VaultInput() {}

    /** At a keyboard, it asks for one line and does not echo it. */
    @SuppressWarnings("SystemConsoleNull") // It is null for a pipe, but for the releases that isTerminal covers.
    static Content read(Terminal terminal, String what) throws IOException {
        Console console = System.console();
        if (console == null || !System.in.equals(terminal.in()) || !isTerminal(console)) {
            return UserFiles.read(terminal.in(), "standard input");
        }
        char[] typed = console.readPassword("%s: ", what);
        return Content.of(typed == null ? "" : new String(typed));
    }

    /** Java 22 to 24 have a console even for a pipe, and asking it would cut a value off after its first line. */
    private static boolean isTerminal(Console console) {
        try {
            return (Boolean) Console.class.getMethod("isTerminal").invoke(console);
        } catch (ReflectiveOperationException beforeJava22) {
            return true;
        }
    }
}
