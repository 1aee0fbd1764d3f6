package dev.postern.registry.internal.transport.http;

import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.HttpCall;
import dev.postern.registry.internal.engine.RequestLimits;
import dev.postern.registry.internal.transport.BadRequestException;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.net.InetAddress;
import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The {@code http} block of the configuration, which determines how a raw HTTP request becomes an {@link AuthRequest}.
 */
public final class HttpSettings {
    private static final String METADATA = "/.well-known/oauth-protected-resource";
    private static final String HOST = "(?:[\\w.-]+|\\[::1])(?::\\d{1,5})?";

    private final RequestLimits limits;
    private final TrustedProxies proxies;
    private final PathParser paths;
    private final Optional<ClientCertificateHeader> certificateHeader;
    private final Optional<URI> publicUrl;
    private final Set<String> hostAliases;

    /** Reads the block. */
    public HttpSettings(Optional<? extends Settings> http, RequestLimits limits) {
        this.limits = limits;
        proxies = TrustedProxies.of(http);
        paths = PathParser.of(http);
        Optional<Setting> certificate = http.flatMap(block -> block.find("client_cert"));
        if (certificate.isPresent() && !trustsProxies()) {
            throw certificate.get().error("needs trusted_proxies, since anyone can write a header");
        }
        certificateHeader = certificate.map(Setting::asBlock).map(ClientCertificateHeader::of);
        publicUrl = http.flatMap(block -> block.find("public_url")).map(HttpSettings::publicUrl);
        hostAliases = http.flatMap(block -> block.find("host_aliases"))
                .map(this::hostAliases)
                .orElse(Set.of());
    }

    private Set<String> hostAliases(Setting setting) {
        if (publicUrl.isEmpty()) {
            throw setting.error("needs public_url");
        }
        if (!setting.asStrings().stream().allMatch(host -> host.matches(HOST))) {
            throw setting.error("must be a list of hosts, such as api.example.org or api.example.org:8443");
        }
        return setting.asStrings().stream().map(this::normalized).collect(Collectors.toUnmodifiableSet());
    }

    private String normalized(String host) {
        String defaultPort = publicUrl.orElseThrow().getScheme().equals("https") ? ":443" : ":80";
        return host.substring(0, host.length() - (host.endsWith(defaultPort) ? defaultPort.length() : 0))
                .toLowerCase(Locale.ROOT);
    }

    static String headerName(Setting setting) {
        if (!setting.asString().matches("[\\w.-]+")) {
            throw setting.error("must be the name of a header");
        }
        return setting.asString().toLowerCase(Locale.ROOT);
    }

    private static URI publicUrl(Setting setting) {
        if (!setting.asString().matches("https?://" + HOST + "(?:/[\\w.~/-]*)?")) {
            throw setting.error("must be this service's URL, such as https://api.example.com, without a query");
        }
        return URI.create(setting.asString());
    }

    /** How large each part of a request may be. */
    public RequestLimits limits() {
        return limits;
    }

    /** How paths are read. */
    public PathParser paths() {
        return paths;
    }

    /** Whether any trusted proxy is configured. */
    public boolean trustsProxies() {
        return !proxies.networks().isEmpty();
    }

    /** The identifier of this service as a protected resource (RFC 9728). */
    public Optional<URI> publicUrl() {
        return publicUrl;
    }

    /** Where its metadata is served (RFC 9728, section 3.1). */
    public Optional<URI> metadataUrl() {
        return publicUrl.map(url -> url.resolve(METADATA + (url.getRawPath().equals("/") ? "" : url.getRawPath())));
    }

    /** Adds the caller's address, the URL, the headers and the credentials to a request. */
    public void read(RawHttpRequest raw, AuthRequest.Builder request) throws BadRequestException {
        HttpCall call = readWithoutCredentials(raw, request);
        Optional<Credential.Mtls> certificates = raw.certificates();
        if (raw.peer().filter(proxies::include).isPresent()) {
            // The proxy's own certificate is never the caller's.
            certificates =
                    certificateHeader.isPresent() ? certificateHeader.get().in(call, limits) : Optional.empty();
        }
        request.http(call.withTarget(raw.target())
                .withHostSource(publicUrl.isPresent() ? HttpCall.HostSource.SERVICE : HttpCall.HostSource.CLIENT));
        try {
            certificates.ifPresent(request::credential);
            CredentialHeaders.read(call, limits, request);
        } catch (IllegalArgumentException e) {
            throw BadRequestException.malformed("The request has two credentials of one kind");
        }
    }

    /** Gives the request its caller's address, and returns the call as the caller made it. */
    public HttpCall readWithoutCredentials(RawHttpRequest raw, AuthRequest.Builder request) throws BadRequestException {
        raw.peer().ifPresent(request::source);
        HttpCall call = HttpCall.of(raw.method(), urlOf(raw, Optional.empty(), Optional.empty()), raw.headers());
        Optional<InetAddress> proxy = raw.peer().filter(proxies::include);
        if (proxy.isEmpty()) {
            return call;
        }
        TrustedProxies.ForwardedClient forwarded = proxies.clientOf(proxy.get(), call);
        request.source(forwarded.source());
        return HttpCall.of(raw.method(), urlOf(raw, forwarded.scheme(), forwarded.host()), raw.headers());
    }

    private URI urlOf(RawHttpRequest raw, Optional<String> scheme, Optional<String> host) throws BadRequestException {
        String asked = host.orElse(raw.host());
        boolean isAlias = !hostAliases.isEmpty() && hostAliases.contains(normalized(asked));
        return Urls.of(
                publicUrl.map(URI::getScheme).or(() -> scheme).orElse(raw.scheme()),
                isAlias ? asked : publicUrl.map(URI::getRawAuthority).orElse(asked),
                raw.target());
    }
}
