/** What a Spring Boot application says to Postern: each handler's action, and its own additions to the registry. */
@NullMarked
package dev.postern.spring;

import org.jspecify.annotations.NullMarked;
