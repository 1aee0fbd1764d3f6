/** Artifacts in an OCI registry, and their signatures in cosign's format. The only package that needs ORAS. */
@NullMarked
package dev.postern.vault.internal.oci;

import org.jspecify.annotations.NullMarked;
