/** The {@code postern} command. It uses only what any host could, and its classes are no API. */
@NullMarked
package dev.postern.cli;

import org.jspecify.annotations.NullMarked;
