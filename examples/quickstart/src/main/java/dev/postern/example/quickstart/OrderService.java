package dev.postern.example.quickstart;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsExchange;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.registry.AuthRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.cert.Certificate;
import java.security.cert.CertificateEncodingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** The service, on HTTPS. It turns its route into an action, asks the registry, and verifies nothing itself. */
final class OrderService implements AutoCloseable {
    private final AuthRegistry auth;
    private final Route route;
    private final Consumer<Decision> log;
    private final HttpsServer server;

    OrderService(AuthRegistry auth, Route route, SSLContext tls, Consumer<Decision> log) throws IOException {
        this.auth = auth;
        this.route = route;
        this.log = log;
        server = HttpsServer.create(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(tls) {
            @Override
            public void configure(HttpsParameters connection) {
                SSLParameters parameters = tls.getDefaultSSLParameters();
                parameters.setWantClientAuth(true); // Whether one is needed is for the registry to say.
                connection.setSSLParameters(parameters);
            }
        });
        server.createContext("/", this::handle);
        server.start();
    }

    URI url() {
        return URI.create("https://127.0.0.1:" + server.getAddress().getPort());
    }

    private void handle(HttpExchange call) throws IOException {
        try (call) {
            if (!call.getRequestMethod().equals(route.method())
                    || !call.getRequestURI().getRawPath().equals(route.path())) {
                call.sendResponseHeaders(404, -1);
                return;
            }
            Decision decision = auth.check(requestOf((HttpsExchange) call));
            log.accept(decision);
            call.sendResponseHeaders(statusOf(decision.outcome()), -1);
        }
    }

    private AuthRequest requestOf(HttpsExchange call) throws IOException {
        AuthRequest.Builder request = AuthRequest.to(route.action())
                .source(call.getRemoteAddress().getAddress())
                .http(HttpCall.of(
                        call.getRequestMethod(), url().resolve(call.getRequestURI()), call.getRequestHeaders()))
                .body(call::getRequestBody);
        route.credentials().accept(call.getRequestHeaders(), request);
        certificatesOf(call.getSSLSession()).ifPresent(request::credential);
        return request.build();
    }

    private static Optional<Credential> certificatesOf(SSLSession handshake) throws IOException {
        try {
            List<Bytes> chain = new ArrayList<>();
            for (Certificate certificate : handshake.getPeerCertificates()) {
                chain.add(Bytes.of(certificate.getEncoded()));
            }
            return Optional.of(new Credential.Mtls(chain, Optional.empty()));
        } catch (SSLPeerUnverifiedException noneWasSent) {
            return Optional.empty();
        } catch (CertificateEncodingException e) {
            throw new IOException(e);
        }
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
