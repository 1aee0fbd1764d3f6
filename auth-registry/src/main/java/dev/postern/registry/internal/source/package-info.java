/** Reads files, variables and URLs within bounds, and keeps what they hold up to date. Not API. */
@NullMarked
package dev.postern.registry.internal.source;

import org.jspecify.annotations.NullMarked;
