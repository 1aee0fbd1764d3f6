/** The one interface through which the registry and all providers keep state. */
@NullMarked
package dev.postern.store;

import org.jspecify.annotations.NullMarked;
