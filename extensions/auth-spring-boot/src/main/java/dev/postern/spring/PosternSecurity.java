package dev.postern.spring;

import dev.postern.AuthContext;
import jakarta.servlet.Filter;
import org.springframework.security.web.AuthenticationEntryPoint;

/**
 * The bean with which Postern authenticates within Spring Security's filter chain, given
 * {@code postern.guard=spring-security}.
 *
 * <pre>{@code
 * http.addFilterBefore(postern.filter(), AnonymousAuthenticationFilter.class)
 *         .exceptionHandling(handling -> handling.authenticationEntryPoint(postern.entryPoint()));
 * }</pre>
 */
public interface PosternSecurity {
    /**
     * Gives an admitted caller an {@code Authentication}, with the authorities {@code ROLE_} and {@code SCOPE_} and with the
     * {@link AuthContext} as its details. For a handler without an {@link Action}, the action is {@code request}, and a
     * caller who is refused goes on unauthenticated, for the chain's own rules to judge.
     */
    Filter filter();

    /** Answers with the status and the challenges of Postern's refusal. */
    AuthenticationEntryPoint entryPoint();
}
