/** Turns a file or a map into settings that know where they stand and which of them nobody asked for. Not API. */
@NullMarked
package dev.postern.registry.internal.config;

import org.jspecify.annotations.NullMarked;
