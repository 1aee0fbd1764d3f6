/** The record of what was decided and changed, and where it goes. */
@NullMarked
package dev.postern.audit;

import org.jspecify.annotations.NullMarked;
