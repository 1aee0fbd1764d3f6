/** The REST API and the pages, on Jetty. */
@NullMarked
package dev.postern.example.identity.web;

import org.jspecify.annotations.NullMarked;
