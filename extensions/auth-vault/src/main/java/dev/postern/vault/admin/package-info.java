/**
 * What {@code postern vault} does: a folder of SOPS files under one policy, with its log, its earlier versions and its
 * copy in a registry. Whatever is refused throws an {@link IllegalStateException} whose message is fit for the user.
 */
@NullMarked
package dev.postern.vault.admin;

import org.jspecify.annotations.NullMarked;
