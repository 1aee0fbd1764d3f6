package dev.postern;

/** What a request can present, and so what a provider can ask to be offered. */
public enum CredentialKind {
    /** A {@link Credential.Jwt}. */
    JWT,
    /** A {@link Credential.Signatures}. */
    SIGNATURES,
    /** A {@link Credential.Mtls}. */
    MTLS,
    /** A {@link Credential.Opaque}. */
    OPAQUE,
    /** The request carries none of the others. */
    NONE
}
