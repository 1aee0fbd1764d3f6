/** A small single-sign-on service: its settings, its start and its end. */
@NullMarked
package dev.postern.example.identity;

import org.jspecify.annotations.NullMarked;
