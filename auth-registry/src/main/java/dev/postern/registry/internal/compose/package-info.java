/** The path of a request: limits, the providers in {@code first} or {@code all} mode, and restrictions. Not API. */
@NullMarked
package dev.postern.registry.internal.compose;

import org.jspecify.annotations.NullMarked;
