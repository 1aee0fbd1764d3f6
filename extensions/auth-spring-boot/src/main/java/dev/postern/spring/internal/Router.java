package dev.postern.spring.internal;

import dev.postern.registry.Access;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;

/** Says what a request demands, before it reaches any servlet. */
@FunctionalInterface
interface Router {
    Optional<Access> accessOf(HttpServletRequest request);
}
