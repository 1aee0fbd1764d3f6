/** Verifies API keys against their hashes, in the configuration and in the store. */
@NullMarked
package dev.postern.apikey.internal;

import org.jspecify.annotations.NullMarked;
