/** What HTTP's headers and paths mean: credentials, proxies, routes, and the way back. */
@NullMarked
package dev.postern.registry.internal.http;

import org.jspecify.annotations.NullMarked;
