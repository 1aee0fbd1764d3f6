package dev.postern.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Passage;
import dev.postern.registry.Routes;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;

/** The steps of {@link PosternFilter}, for frameworks and for handlers that authorize. It is safe across threads. */
public final class ServletMapping {
    private static final String ADMISSION = "dev.postern.admission";

    private final AuthRegistry registry;
    private final HttpMapping http;

    private ServletMapping(AuthRegistry registry) {
        this.registry = registry;
        http = HttpMapping.of(registry);
    }

    /** The mapping for this registry. */
    public static ServletMapping of(AuthRegistry registry) {
        return new ServletMapping(registry);
    }

    /** What the routes demand of the path that is being served, after the context path. */
    public static Optional<Access> accessOf(HttpServletRequest request, Routes routes) {
        return routes.find(request.getMethod(), ServletArrival.pathOf(request));
    }

    /** The caller together with the request that the registry saw; empty on an open route. */
    public static Optional<Passage.Admitted> admission(ServletRequest request) {
        return request.getAttribute(ADMISSION) instanceof Passage.Admitted admitted
                ? Optional.of(admitted)
                : Optional.empty();
    }

    /**
     * Decides a request, and keeps an admission in it. Credentials are checked once: a request that was admitted before is
     * only authorized for another action. The server's own dispatches may go to paths that have no route, such as views,
     * and an error page is never refused.
     *
     * @param access what the route demands; empty if there is no such route
     */
    public Passage check(HttpServletRequest request, Optional<Access> access) {
        DispatcherType dispatch = request.getDispatcherType();
        Optional<Access> demand =
                dispatch == DispatcherType.ERROR || (dispatch != DispatcherType.REQUEST && access.isEmpty())
                        ? Optional.of(Access.open())
                        : access;
        Optional<Passage.Admitted> earlier = admission(request);
        Passage passage;
        if (earlier.isPresent() && demand.isPresent()) {
            passage = http.recheck(earlier.get(), demand.get());
        } else if (dispatch != DispatcherType.REQUEST && demand.equals(Optional.of(Access.open()))) {
            passage = Passage.open();
        } else {
            passage = http.check(ServletArrival.of(request), demand);
        }
        if (passage instanceof Passage.Admitted) {
            request.setAttribute(ADMISSION, passage);
        }
        return passage;
    }

    /**
     * {@link #check}, and {@link #send} if the request may not go on.
     *
     * @return whether it may go on
     */
    public boolean admit(HttpServletRequest request, HttpServletResponse response, Optional<Access> access)
            throws IOException, ServletException {
        if (!(check(request, access) instanceof Passage.Answered answer)) {
            return true;
        }
        if (request.getDispatcherType() == DispatcherType.INCLUDE || response.isCommitted()) {
            throw new ServletException("A dispatch was refused with status " + answer.status());
        }
        send(answer, response);
        return false;
    }

    /** A view of the request that shows its caller, and a body that a provider has read. */
    public HttpServletRequest withIdentity(HttpServletRequest request, HttpServletResponse response) {
        return request instanceof ServletRequestWrapper wrapper
                        && (wrapper instanceof IdentifiedRequest || wrapper.isWrapperFor(IdentifiedRequest.class))
                ? request
                : new IdentifiedRequest(request, response, registry);
    }

    /** Writes an answer. */
    public static void send(Passage.Answered answer, HttpServletResponse response) throws IOException {
        response.setStatus(answer.status());
        answer.headers().forEach((name, values) -> {
            response.setHeader(name, values.get(0));
            values.stream().skip(1).forEach(value -> response.addHeader(name, value));
        });
        if (!answer.body().isEmpty()) {
            response.getOutputStream().write(answer.body().getBytes(UTF_8));
        }
    }
}
