package dev.postern.registry.internal.transport.http;

import dev.postern.Credential;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An HTTP request as the server received it, before any proxy header is applied.
 *
 * @param target the path and the query, not decoded
 */
public record RawHttpRequest(
        String method,
        String scheme,
        String host,
        String target,
        Map<String, ? extends List<String>> headers,
        Optional<InetAddress> peer,
        Optional<Credential.Mtls> certificates) {
    /** The path, not decoded. */
    public String path() {
        int query = target.indexOf('?');
        return query < 0 ? target : target.substring(0, query);
    }

    /** The first value of a header. */
    public Optional<String> header(String name) {
        for (Map.Entry<String, ? extends List<String>> header : headers.entrySet()) {
            if (name.equalsIgnoreCase(header.getKey()) && !header.getValue().isEmpty()) {
                return Optional.of(header.getValue().get(0));
            }
        }
        return Optional.empty();
    }

    /** Whether a browser asks if it may make a request; it sends no credential with the question. */
    public boolean isPreflight() {
        return method.equals("OPTIONS")
                && header("origin").isPresent()
                && header("access-control-request-method").isPresent();
    }

    /** Leaves out the headers and the query. */
    @Override
    public String toString() {
        return "RawHttpRequest";
    }

    /** For the audit trail: without the query and the path's parameters, which may hold a secret such as a session's id. */
    public Map<String, String> methodAndPath() {
        return Map.of("method", method, "path", path().replaceAll("(?i)(;|%3b)[^/]*", ";"));
    }
}
