package dev.postern.example.quickstart;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.registry.AuthRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;

/** The service. It turns each route into an action, asks the registry, and verifies nothing itself. */
final class OrderService implements AutoCloseable {
    private static final Map<String, String> ACTIONS =
            Map.of("GET /orders", "orders:read", "POST /payments", "payments:notify");

    private final AuthRegistry auth;
    private final Consumer<Decision> log;
    private final HttpServer server;

    OrderService(AuthRegistry auth, Consumer<Decision> log) throws IOException {
        this.auth = auth;
        this.log = log;
        server = HttpServer.create(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
        server.createContext("/", this::handle);
        server.start();
    }

    URI url() {
        return URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    }

    private void handle(HttpExchange call) throws IOException {
        try (call) {
            String action = ACTIONS.get(
                    call.getRequestMethod() + " " + call.getRequestURI().getRawPath());
            if (action == null) {
                call.sendResponseHeaders(404, -1);
                return;
            }
            Decision decision = auth.check(requestOf(action, call));
            log.accept(decision);
            call.sendResponseHeaders(statusOf(decision.outcome()), -1);
        }
    }

    private AuthRequest requestOf(String action, HttpExchange call) {
        AuthRequest.Builder request = AuthRequest.to(action)
                .source(call.getRemoteAddress().getAddress())
                .http(HttpCall.of(
                        call.getRequestMethod(), url().resolve(call.getRequestURI()), call.getRequestHeaders()))
                .body(call::getRequestBody);
        String authorization = call.getRequestHeaders().getFirst("Authorization");
        if (authorization != null) {
            request.bearer(authorization.replaceFirst("(?i)^Bearer +", ""));
        }
        return request.build();
    }

    private static int statusOf(Outcome outcome) {
        return switch (outcome) {
            case ALLOWED -> 204;
            case BAD_REQUEST -> 400;
            case UNAUTHENTICATED -> 401;
            case UNAUTHORIZED -> 403;
            case THROTTLED -> 429;
            case UNAVAILABLE -> 503;
            case MISCONFIGURED, INTERNAL -> 500;
        };
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
