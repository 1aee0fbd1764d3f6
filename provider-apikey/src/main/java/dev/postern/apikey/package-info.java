/** The life of an API key, from its issue to its revocation. */
@NullMarked
package dev.postern.apikey;

import org.jspecify.annotations.NullMarked;
