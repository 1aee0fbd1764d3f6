package dev.postern.servlet;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Passage;
import dev.postern.registry.Routes;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.EnumSet;
import java.util.Optional;
import java.util.function.Function;

/**
 * Lets a request reach its servlet only if its route is open, or the registry allows the route's action. The caller then
 * shows through {@code getUserPrincipal} and {@code isUserInRole}, and is kept nowhere but in the request.
 *
 * <pre>{@code
 * PosternFilter.of(auth, routes).addTo(servletContext);
 * }</pre>
 */
public final class PosternFilter implements Filter {
    private final ServletMapping mapping;
    private final Function<HttpServletRequest, Optional<Access>> router;

    private PosternFilter(ServletMapping mapping, Function<HttpServletRequest, Optional<Access>> router) {
        this.mapping = mapping;
        this.router = router;
    }

    /** A filter for these routes, whose paths begin after the context path. */
    public static PosternFilter of(AuthRegistry registry, Routes routes) {
        requireNonNull(routes, "routes");
        return of(registry, request -> ServletMapping.accessOf(request, routes));
    }

    /** A filter for a framework that has a router of its own. A request for which that finds nothing is denied. */
    public static PosternFilter of(AuthRegistry registry, Function<HttpServletRequest, Optional<Access>> router) {
        return new PosternFilter(ServletMapping.of(registry), requireNonNull(router, "router"));
    }

    /** Who is calling; empty on an open route. */
    public static Optional<AuthContext> caller(ServletRequest request) {
        return ServletMapping.admission(request).map(Passage.Admitted::caller);
    }

    /** Registers the filter for every path and every kind of dispatch, after the filters that the application has. */
    public void addTo(ServletContext context) {
        FilterRegistration.Dynamic registration = context.addFilter("postern", this);
        if (registration == null) {
            throw new IllegalStateException("The application has a filter named postern already");
        }
        registration.setAsyncSupported(true);
        registration.addMappingForUrlPatterns(EnumSet.allOf(DispatcherType.class), true, "/*");
    }

    @Override
    public void doFilter(ServletRequest anyRequest, ServletResponse anyResponse, FilterChain chain)
            throws IOException, ServletException {
        if (!(anyRequest instanceof HttpServletRequest request
                && anyResponse instanceof HttpServletResponse response)) {
            throw new ServletException("Only HTTP requests can be checked");
        }
        Optional<Passage.Admitted> includer = ServletMapping.admission(request)
                .filter(unused -> request.getDispatcherType() == DispatcherType.INCLUDE);
        try {
            if (mapping.admit(request, response, router.apply(request))) {
                chain.doFilter(mapping.withIdentity(request, response), response);
            }
        } finally {
            // Or a handler that authorizes would go on to ask about the action of what it included.
            includer.ifPresent(admission -> request.setAttribute(ServletMapping.ADMISSION, admission));
        }
    }
}
