/** The registry, which composes providers into one decision, and the transports that need no framework. */
@NullMarked
package dev.postern.registry;

import org.jspecify.annotations.NullMarked;
