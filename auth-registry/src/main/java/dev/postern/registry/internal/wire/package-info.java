/** Requests and decisions as they travel: strict readers for what strangers send, and what they may be told. */
@NullMarked
package dev.postern.registry.internal.wire;

import org.jspecify.annotations.NullMarked;
