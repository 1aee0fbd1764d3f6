package dev.postern.example.quickstart;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.registry.AuthRegistry;
import dev.postern.testkit.TestAuthority;
import dev.postern.testkit.TestCertificate;
import java.io.IOException;
import java.io.PrintStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import javax.net.ssl.SSLContext;

/** A running service, and a client that prints what becomes of its requests. */
final class Visit implements AutoCloseable {
    private final AuthRegistry auth;
    private final Route route;
    private final TestAuthority ca;
    private final PrintStream out;
    private final BlockingQueue<Decision> decisions = new ArrayBlockingQueue<>(1);
    private final OrderService service;
    private final HttpClient client;

    Visit(AuthRegistry auth, Route route, TestAuthority ca, PrintStream out) throws IOException {
        this.auth = auth;
        this.route = route;
        this.ca = ca;
        this.out = out;
        service = new OrderService(auth, route, ca.localhost().sslContext(ca), decisions::add);
        client = clientWith(ca.sslContext());
    }

    AuthRegistry auth() {
        return auth;
    }

    HttpRequest.Builder request() {
        return request("");
    }

    HttpRequest.Builder request(String body) {
        return HttpRequest.newBuilder(service.url().resolve(route.path()))
                .method(route.method(), HttpRequest.BodyPublishers.ofString(body))
                .timeout(Duration.ofSeconds(30));
    }

    void send(String what, HttpRequest.Builder request) throws IOException, InterruptedException {
        send(what, request, client);
    }

    /** Sends over a new connection, in whose handshake the client proves that it holds the certificate's key. */
    void send(String what, HttpRequest.Builder request, TestCertificate certificate)
            throws IOException, InterruptedException {
        send(what, request, clientWith(certificate.sslContext(ca)));
    }

    private void send(String what, HttpRequest.Builder request, HttpClient sender)
            throws IOException, InterruptedException {
        int status = sender.send(request.build(), HttpResponse.BodyHandlers.discarding())
                .statusCode();
        print(what, String.valueOf(status), decisions.remove());
    }

    /** Asks the registry itself. */
    void ask(String what, AuthRequest.Builder request) {
        print(what, "   ", auth.check(request.build()));
    }

    private void print(String what, String status, Decision decision) {
        String why = decision instanceof Decision.Allowed allowed
                ? describe(allowed.context())
                : ((Decision.Denied) decision).error().toString();
        out.printf("%-38s %s %s%n", what, status, why);
    }

    private static String describe(AuthContext caller) {
        return "allowed as " + caller.principal() + ", by " + caller.provider()
                + (caller.roles().isEmpty() ? "" : ", with roles " + caller.roles());
    }

    private static HttpClient clientWith(SSLContext tls) {
        return HttpClient.newBuilder().sslContext(tls).build();
    }

    @Override
    public void close() {
        service.close();
        auth.close();
    }
}
