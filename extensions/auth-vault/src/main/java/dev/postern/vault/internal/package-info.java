/** What every part of the vault shares: its one exception, and careful use of the disk. */
@NullMarked
package dev.postern.vault.internal;

import org.jspecify.annotations.NullMarked;
