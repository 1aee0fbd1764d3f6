package dev.postern.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthRequest;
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
    static final String ADMISSION = "dev.postern.admission";
    // What proofs and approvals name. A dispatch hides it, and keeps the parameters of its query.
    private static final String SENT_TARGET = "dev.postern.target";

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
        if (request.getDispatcherType() != DispatcherType.REQUEST) {
            return accessOfServed(request, routes);
        }
        String path = ServletArrival.sentPathOf(request);
        Optional<Access> sent = routes.find(request.getMethod(), path);
        if (sent.isEmpty()
                || !path.endsWith("/")
                || ServletArrival.servedPathOf(request).endsWith("/")) {
            return sent;
        }
        // Tomcat serves a folder's welcome file without a dispatch, and one request cannot stand for two actions.
        Optional<Access> welcome =
                accessOfServed(request, routes).filter(access -> access.action().isPresent());
        if (welcome.isEmpty() || welcome.equals(sent)) {
            return sent;
        }
        return sent.get().action().isEmpty() ? welcome : Optional.empty();
    }

    /** A page shows itself whatever the method of the request that the server hands to it. */
    private static Optional<Access> accessOfServed(HttpServletRequest request, Routes routes) {
        String path = ServletArrival.servedPathOf(request);
        return routes.find(request.getMethod(), path).or(() -> routes.find("GET", path));
    }

    /** The caller together with the request that the registry saw; empty on an open route. */
    public static Optional<Passage.Admitted> admission(ServletRequest request) {
        return request.getAttribute(ADMISSION) instanceof Passage.Admitted admitted
                ? Optional.of(admitted)
                : Optional.empty();
    }

    /**
     * Decides a request, and keeps an admission in it. Credentials are checked once: a request that was admitted before is
     * only authorized for another action. Once a request has passed, the server may dispatch it to paths that have no route,
     * such as views. An error page is never refused.
     *
     * @param access what the route demands; empty if there is no such route
     */
    public Passage check(HttpServletRequest request, Optional<Access> access) {
        DispatcherType dispatch = request.getDispatcherType();
        Object noted = request.getAttribute(SENT_TARGET);
        String target = noted == null ? ServletArrival.targetOf(request) : noted.toString();
        // An earlier filter may forward a request that has never been here.
        boolean goesOn = dispatch != DispatcherType.REQUEST && noted != null;
        Optional<Access> demand =
                dispatch == DispatcherType.ERROR || (goesOn && access.isEmpty()) ? Optional.of(Access.open()) : access;
        Optional<Passage.Admitted> earlier = admission(request);
        Passage passage;
        if (earlier.isPresent() && demand.isPresent()) {
            passage = http.recheck(earlier.get(), demand.get());
        } else if (dispatch != DispatcherType.REQUEST && demand.equals(Optional.of(Access.open()))) {
            passage = Passage.open();
        } else {
            passage = http.check(ServletArrival.of(request, target), demand);
        }
        if (!(passage instanceof Passage.Answered)) {
            request.setAttribute(SENT_TARGET, target);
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

    /** See {@link HttpMapping#requestTo}. */
    public AuthRequest.Builder requestTo(String action, HttpServletRequest request) {
        return http.requestTo(action, ServletArrival.of(request, ServletArrival.targetOf(request)));
    }

    /** A view of the request that shows its caller, and a body that a provider has read. */
    public HttpServletRequest withIdentity(HttpServletRequest request, HttpServletResponse response) {
        return request instanceof ServletRequestWrapper wrapper
                        && (wrapper instanceof IdentifiedRequest || wrapper.isWrapperFor(IdentifiedRequest.class))
                ? request
                : new IdentifiedRequest(request, response, registry);
    }

    /** Writes an answer, in place of whatever has been written and not yet sent. */
    public static void send(Passage.Answered answer, HttpServletResponse response) throws IOException {
        if (!response.isCommitted()) {
            response.resetBuffer();
        }
        response.setStatus(answer.status());
        answer.headers().forEach((name, values) -> {
            response.setHeader(name, values.get(0));
            values.stream().skip(1).forEach(value -> response.addHeader(name, value));
        });
        if (answer.body().isEmpty()) {
            return;
        }
        try {
            response.getOutputStream().write(answer.body().getBytes(UTF_8));
        } catch (IllegalStateException writerWasTaken) {
            response.getWriter().write(answer.body());
        }
    }
}
