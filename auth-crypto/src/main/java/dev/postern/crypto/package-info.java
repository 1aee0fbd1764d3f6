/**
 * Reads keys, refuses weak ones, and checks signatures on the fastest back end at hand. It implements no primitive and
 * installs no security provider.
 */
@NullMarked
package dev.postern.crypto;

import org.jspecify.annotations.NullMarked;
