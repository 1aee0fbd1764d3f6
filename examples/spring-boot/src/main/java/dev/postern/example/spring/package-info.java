/** A Spring Boot service behind Postern. */
@NullMarked
package dev.postern.example.spring;

import org.jspecify.annotations.NullMarked;
