package dev.postern.registry.internal.compose;

import java.util.Optional;

/** A way of making one result of several providers' answers. */
public abstract sealed class Mode permits FirstMode, AllMode {
    /** The result, or empty if no provider answered. */
    abstract Optional<Result> decide(Round round);

    /** Whether no provider may stay silent. */
    abstract boolean needsEveryMember();
}
