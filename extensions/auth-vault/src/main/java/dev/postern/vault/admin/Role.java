package dev.postern.vault.admin;

import dev.postern.vault.internal.VaultException;
import java.util.BitSet;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The files that a role's recipients may read, and those that they may also change. */
record Role(List<String> read, List<String> write) {
    static final Role EVERYTHING = new Role(List.of(), List.of("**"));

    Role {
        Stream.concat(read.stream(), write.stream())
                .filter(pattern -> !pattern.matches("[\\w*][\\w.*/-]{0,254}") || pattern.endsWith("/"))
                .findFirst()
                .ifPresent(pattern -> {
                    throw new VaultException(
                            pattern
                                    + " is not a pattern such as app.yaml, ro/*.yaml or ro/**, which starts at the vault's folder");
                });
    }

    boolean reads(String file) {
        return writes(file) || read.stream().anyMatch(pattern -> matches(pattern, file));
    }

    boolean writes(String file) {
        return write.stream().anyMatch(pattern -> matches(pattern, file));
    }

    /** A {@code *} stays within a folder, and {@code **} crosses folders. Unlike a PathMatcher, this is the same on every system, and never backtracks. */
    private static boolean matches(String pattern, String file) {
        BitSet reached = new BitSet();
        reached.set(0);
        for (String part : Pattern.compile("\\*\\*/?|.")
                .matcher(pattern)
                .results()
                .map(MatchResult::group)
                .toList()) {
            BitSet next = new BitSet();
            reached.stream().forEach(at -> step(part, file, at, next));
            reached = next;
        }
        return reached.get(file.length());
    }

    private static void step(String part, String file, int at, BitSet next) {
        switch (part) {
            case "**" -> next.set(at, file.length() + 1);
            case "**/" ->
                IntStream.rangeClosed(at, file.length())
                        .filter(end -> end == at || file.charAt(end - 1) == '/')
                        .forEach(next::set);
            case "*" -> next.set(at, (file + "/").indexOf('/', at) + 1);
            default -> next.set(at + 1, file.startsWith(part, at));
        }
    }
}
