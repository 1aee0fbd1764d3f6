/** Counts the signatures of a roster's members, over a request or over the roster's next version. */
@NullMarked
package dev.postern.quorum.internal;

import org.jspecify.annotations.NullMarked;
