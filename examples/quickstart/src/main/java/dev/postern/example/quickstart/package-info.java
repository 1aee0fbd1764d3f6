/** A service on loopback that embeds the registry, and a client that tries it. */
@NullMarked
package dev.postern.example.quickstart;

import org.jspecify.annotations.NullMarked;
