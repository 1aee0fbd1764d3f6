/** Turns a configuration into running providers, and keeps them in step with it. */
@NullMarked
package dev.postern.registry.internal.assembly;

import org.jspecify.annotations.NullMarked;
