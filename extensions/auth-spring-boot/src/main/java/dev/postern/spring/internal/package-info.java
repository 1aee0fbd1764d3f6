/** The auto-configuration. */
@NullMarked
package dev.postern.spring.internal;

import org.jspecify.annotations.NullMarked;
