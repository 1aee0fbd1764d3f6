package dev.postern;

import java.util.Locale;

/** How a request ended. Every outcome but {@link #ALLOWED} is a denial. */
public enum Outcome {
    /** The request may proceed. */
    ALLOWED,
    /** The request is malformed or over a limit. */
    BAD_REQUEST,
    /** No credential, or one that was rejected. */
    UNAUTHENTICATED,
    /** The caller is known, and may not do this. */
    UNAUTHORIZED,
    /** The caller must wait. */
    THROTTLED,
    /** Something needed for the answer is out of reach; the credential may well be good. */
    UNAVAILABLE,
    /** The configuration cannot give an answer. */
    MISCONFIGURED,
    /** A provider has a bug. */
    INTERNAL;

    /** The stable lower-case name used in JSON and in the audit trail. */
    public String code() {
        return name().toLowerCase(Locale.ROOT);
    }
}
