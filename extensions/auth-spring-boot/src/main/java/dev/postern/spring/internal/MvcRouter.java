package dev.postern.spring.internal;

import dev.postern.registry.Access;
import dev.postern.registry.Routes;
import dev.postern.servlet.ServletMapping;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.cors.CorsUtils;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;

/** Asks Spring MVC which handler a request is for, so that the guard and the router cannot read a path differently. */
final class MvcRouter implements Router {
    private final Routes routes;
    // Not yet made when the server registers its filters.
    private final Supplier<Optional<HandlerMapping>> handlers;

    MvcRouter(Routes routes, ListableBeanFactory beans) {
        this.routes = routes;
        handlers = SingletonSupplier.of(() ->
                Optional.ofNullable(beans.getBeansOfType(HandlerMapping.class).get("requestMappingHandlerMapping")));
    }

    @Override
    public Optional<Access> accessOf(HttpServletRequest request) {
        Optional<HandlerMapping> mapping = handlers.get();
        if (mapping.isEmpty() || !isForDispatcher(request)) {
            return ServletMapping.accessOf(request, routes);
        }
        // The dispatcher answers these itself, and the interceptor stands before any handler that it might find after
        // all.
        if (CorsUtils.isPreFlightRequest(request)) {
            return Optional.of(Access.open());
        }
        HttpServletRequest trial = new Trial(request);
        HandlerExecutionChain chain;
        try {
            ServletRequestPathUtils.parseAndCache(trial);
            chain = mapping.get().getHandler(trial);
        } catch (Exception wrongMethodOrMediaType) {
            return Optional.of(Access.open());
        }
        return Optional.ofNullable(chain)
                .flatMap(found -> Annotations.accessOf(found.getHandler(), trial))
                .or(() -> ServletMapping.accessOf(request, routes));
    }

    /** Under MockMvc the servlet has no name. */
    private static boolean isForDispatcher(HttpServletRequest request) {
        String servlet = request.getHttpServletMapping().getServletName();
        return "dispatcherServlet".equals(servlet) || "".equals(servlet);
    }

    /** Keeps what the look-up notes out of the real request. */
    private static final class Trial extends HttpServletRequestWrapper {
        private final Map<String, @Nullable Object> noted = new HashMap<>();

        Trial(HttpServletRequest request) {
            super(request);
        }

        @Override
        public @Nullable Object getAttribute(String name) {
            return noted.containsKey(name) ? noted.get(name) : super.getAttribute(name);
        }

        @Override
        public void setAttribute(String name, @Nullable Object value) {
            noted.put(name, value);
        }

        @Override
        public void removeAttribute(String name) {
            noted.put(name, null);
        }
    }
}
