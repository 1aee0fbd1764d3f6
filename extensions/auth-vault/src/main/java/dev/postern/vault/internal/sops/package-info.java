/** The SOPS file format, with age recipients. */
@NullMarked
package dev.postern.vault.internal.sops;

import org.jspecify.annotations.NullMarked;
