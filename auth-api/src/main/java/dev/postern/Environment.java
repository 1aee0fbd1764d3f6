package dev.postern;

/** Where a registry runs. The environment picks a block of the configuration and decides what is too lax to start. */
public enum Environment {
    /** The default. It refuses settings that admit strangers by accident, and plain HTTP beyond loopback. */
    PRODUCTION,
    /** Denies what no provider answers, as production does, but starts with lax settings. */
    STAGING,
    /** By default, admits as anonymous what no provider answers. */
    DEVELOPMENT,
    /** As {@link #DEVELOPMENT}. */
    TESTING
}
