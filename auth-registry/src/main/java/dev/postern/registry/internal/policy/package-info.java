/** Roles and rules: what a verified caller may do. Any matching denial wins, and what nothing allows is denied. */
@NullMarked
package dev.postern.registry.internal.policy;

import org.jspecify.annotations.NullMarked;
