/** Where audit events go. */
@NullMarked
package dev.postern.registry.internal.audit;

import org.jspecify.annotations.NullMarked;
