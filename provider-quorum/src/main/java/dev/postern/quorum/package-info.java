/** For the members of a quorum and their clients: approving a request, and changing the roster. */
@NullMarked
package dev.postern.quorum;

import org.jspecify.annotations.NullMarked;
