/** The server's operations, and the actions and resources by which the policy sees them. Every transport calls these. */
@NullMarked
package dev.postern.example.identity.api;

import org.jspecify.annotations.NullMarked;
