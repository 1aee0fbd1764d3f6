package dev.postern.fuzz;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Prints how the time for each {@link Shape} grows with its size. An argument selects shapes by a part of their name. */
public final class Scaling {
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
    private static final long ROUND_NANOS = 20_000_000;

    private Scaling() {}

    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory("postern-scaling");
        System.out.println(
                "| Input | Usual | Time | At ten times | Limit | Time | Against a tenth | Result at the limit |\n|---|--:|--:|--:|--:|--:|--:|---|");
        try {
            for (Shape shape : new Shapes(folder).all()) {
                if (args.length == 0 || Stream.of(args).anyMatch(shape.name()::contains)) {
                    System.out.println(rowOf(shape));
                }
            }
        } finally {
            try (Stream<Path> files = Files.list(folder)) {
                for (Path file : files.toList()) {
                    Files.delete(file);
                }
            }
            Files.delete(folder);
        }
    }

    private static String rowOf(Shape shape) throws Exception {
        Callable<Object> largest = shape.maker().of(shape.limit());
        Object result = largest.call(); // This also has the code compiled.
        double limit = millis(largest);
        double tenth = millis(shape.maker().of(shape.limit() / 10));
        double tenfold = millis(shape.maker().of(shape.usual() * 10));
        double usual = millis(shape.maker().of(shape.usual()));
        return String.format(
                Locale.ROOT,
                "| %s | %s | %.3f ms | ×%.1f | %s | %.1f ms | ×%.1f | %s |",
                shape.name(),
                size(shape.usual()),
                usual,
                tenfold / usual,
                size(shape.limit()),
                limit,
                limit / tenth,
                result);
    }

    /** This thread's processor time for one call, in the best of three rounds. Other work on the machine hardly shows in it. */
    private static double millis(Callable<Object> work) throws Exception {
        double best = Double.MAX_VALUE;
        for (int round = 0; round < 3; round++) {
            long start = THREADS.getCurrentThreadCpuTime();
            long spent = 0;
            int calls = 0;
            for (; spent < ROUND_NANOS; calls++) {
                work.call();
                spent = THREADS.getCurrentThreadCpuTime() - start;
            }
            best = Math.min(best, spent / 1e6 / calls);
        }
        return best;
    }

    private static String size(int bytes) {
        return bytes < 1000 ? bytes + " B" : bytes < 1_000_000 ? bytes / 1000 + " kB" : bytes / 1_000_000 + " MB";
    }
}
