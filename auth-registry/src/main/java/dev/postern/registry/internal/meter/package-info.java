/** Token buckets, for the limits of a credential and for the failures of an address. */
@NullMarked
package dev.postern.registry.internal.meter;

import org.jspecify.annotations.NullMarked;
