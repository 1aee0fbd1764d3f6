/** A provider in a jar of its own: it verifies webhooks whose sender puts an HMAC of the body in a header. */
@NullMarked
package dev.postern.example.webhook;

import org.jspecify.annotations.NullMarked;
