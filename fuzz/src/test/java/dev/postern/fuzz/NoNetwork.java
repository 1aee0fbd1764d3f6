package dev.postern.fuzz;

import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;

/** The client of every registry here. Nothing can be sent with it, and no other client can be modelled on it. */
final class NoNetwork extends HttpClient {
    private static AssertionError used() {
        return new AssertionError("A registry reached for the network");
    }

    @Override
    public Redirect followRedirects() {
        return Redirect.NEVER;
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, HttpResponse.BodyHandler<T> body) {
        throw used();
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, HttpResponse.BodyHandler<T> body) {
        throw used();
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, HttpResponse.BodyHandler<T> body, HttpResponse.PushPromiseHandler<T> pushes) {
        throw used();
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        throw used();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        throw used();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        throw used();
    }

    @Override
    public SSLContext sslContext() {
        throw used();
    }

    @Override
    public SSLParameters sslParameters() {
        throw used();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        throw used();
    }

    @Override
    public HttpClient.Version version() {
        throw used();
    }

    @Override
    public Optional<Executor> executor() {
        throw used();
    }
}
