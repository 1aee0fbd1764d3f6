package dev.postern;

import static java.util.Objects.requireNonNull;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP method, URL and headers of a request, for providers that read a header, a cookie or the URL. It is immutable
 * and thread-safe.
 */
public final class HttpCall {
    private final String method;
    private final URI url;
    // Searched in order: few headers are ever read, so folding and hashing every name would cost more.
    private final List<Header> headers;
    private final @Nullable String target;
    private final HostSource host;

    /** Who says that the URL's host is this service's. */
    public enum HostSource {
        /** The code that built the call, which has not said where it got the host. This is the default. */
        UNKNOWN,
        /** The client, in a header such as {@code Host}. It may name any other service. */
        CLIENT,
        /** This service, which has compared the host with its own names. */
        SERVICE
    }

    private record Header(String name, List<String> values) {}

    private HttpCall(HttpCall call, @Nullable String target, HostSource host) {
        method = call.method;
        url = call.url;
        headers = call.headers;
        this.target = target;
        this.host = host;
    }

    private HttpCall(String method, URI url, Map<String, ? extends List<String>> headers) {
        this.method = requireNonNull(method, "method");
        this.url = requireNonNull(url, "url");
        this.headers = new ArrayList<>(headers.size());
        target = null;
        host = HostSource.UNKNOWN;
        headers.forEach(
                (name, values) -> this.headers.add(new Header(requireNonNull(name, "name"), List.copyOf(values))));
    }

    /**
     * Creates a call with a copy of the headers. No credential is extracted from them: add credentials to the
     * {@link AuthRequest.Builder} yourself.
     */
    public static HttpCall of(String method, URI url, Map<String, ? extends List<String>> headers) {
        return new HttpCall(method, url, headers);
    }

    /** Returns the method, as sent. */
    public String method() {
        return method;
    }

    /** Returns the URL that the caller asked for. */
    public URI url() {
        return url;
    }

    /**
     * Returns the path and the query exactly as they were sent, for checking a signature. The {@link #url} differs if they
     * have a character that a {@link URI} may not, such as {@code |}.
     */
    public String target() {
        if (target != null) {
            return target;
        }
        String text = url.toASCIIString();
        URI ascii = text.equals(url.toString()) ? url : URI.create(text);
        String path = ascii.getRawPath() == null || ascii.getRawPath().isEmpty() ? "/" : ascii.getRawPath();
        return ascii.getRawQuery() == null ? path : path + "?" + ascii.getRawQuery();
    }

    /** Returns a copy with this {@link #target}. By default the target is taken from the URL. */
    public HttpCall withTarget(String target) {
        return new HttpCall(this, requireNonNull(target, "target"), host);
    }

    /** Returns where the URL's host came from. A signature or a proof that names a host is worth no more than that. */
    public HostSource hostSource() {
        return host;
    }

    /** Returns a copy with this {@link #hostSource}. */
    public HttpCall withHostSource(HostSource source) {
        return new HttpCall(this, target, requireNonNull(source, "source"));
    }

    /** Returns every value of a header, in the order sent. The name's case does not matter. */
    public List<String> headers(String name) {
        List<String> found = List.of();
        for (int i = 0; i < headers.size(); i++) {
            Header header = headers.get(i);
            if (isSameName(header.name(), name)) {
                if (!found.isEmpty()) {
                    return headers.stream()
                            .filter(each -> isSameName(each.name(), name))
                            .flatMap(each -> each.values().stream())
                            .toList();
                }
                found = header.values();
            }
        }
        return found;
    }

    /** Only ASCII letters have two cases here, so that no other character can pass for one. */
    private static boolean isSameName(String one, String other) {
        if (one.length() != other.length()) {
            return false;
        }
        for (int i = 0; i < one.length(); i++) {
            if (lowerCase(one.charAt(i)) != lowerCase(other.charAt(i))) {
                return false;
            }
        }
        return true;
    }

    private static int lowerCase(char c) {
        return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
    }

    /** Leaves out the headers and the query, which may hold secrets. */
    @Override
    public String toString() {
        return LogText.of(method + " " + url.getRawPath());
    }
}
