package dev.postern.fuzz;

import java.util.concurrent.Callable;

/**
 * A kind of input that can be made in any size.
 *
 * @param usual its ordinary size, in bytes
 * @param limit about the largest that is read
 */
record Shape(String name, int usual, int limit, Maker maker) {
    /** Makes the input, and returns the work of reading it, whose result says how that ended. */
    @FunctionalInterface
    interface Maker {
        Callable<Object> of(int bytes) throws Exception;
    }
}
