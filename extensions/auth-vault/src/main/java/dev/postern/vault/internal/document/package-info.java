/** YAML and JSON as an ordered tree that keeps comments and spelling, so that an edit changes only what it means to. */
@NullMarked
package dev.postern.vault.internal.document;

import org.jspecify.annotations.NullMarked;
