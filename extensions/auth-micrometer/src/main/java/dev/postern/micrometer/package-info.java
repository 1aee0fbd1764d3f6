/** Reports a registry's decisions and health to Micrometer. */
@NullMarked
package dev.postern.micrometer;

import org.jspecify.annotations.NullMarked;
