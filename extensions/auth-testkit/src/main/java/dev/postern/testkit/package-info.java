/** A contract for the authors of providers, and a clock, an issuer, scripted providers and generators for hosts. */
@NullMarked
package dev.postern.testkit;

import org.jspecify.annotations.NullMarked;
