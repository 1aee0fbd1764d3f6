/** Sessions in exchange for another credential. Start at {@link dev.postern.session.Sessions}. */
@NullMarked
package dev.postern.session;

import org.jspecify.annotations.NullMarked;
