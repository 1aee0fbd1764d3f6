package dev.postern.registry;

import static java.util.Objects.requireNonNull;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.BodyException;
import dev.postern.Bytes;
import dev.postern.Decision;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.registry.internal.engine.ConfiguredProvider;
import dev.postern.registry.internal.engine.TokenLocation;
import dev.postern.registry.internal.transport.BadRequestException;
import dev.postern.registry.internal.transport.http.PathParser;
import dev.postern.registry.internal.transport.http.RawHttpRequest;
import dev.postern.registry.internal.wiring.LoadedConfiguration;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The framework-independent core of an HTTP security filter, which every adapter uses. It extracts credentials from
 * headers, applies the headers of trusted proxies, asks the registry, and builds the error response for a denial. It
 * follows the configuration's {@code http} block.
 *
 * <pre>{@code
 * HttpMapping http = HttpMapping.of(auth);
 * Passage result = http.check(arrival, http.match(routes, method, rawPath).map(Routes.Match::access));
 * if (result instanceof Passage.Answered response) {
 *     send(response.status(), response.headers(), response.body());
 * } else if (result instanceof Passage.Admitted admitted) {
 *     handleAs(admitted.caller());
 * } else {
 *     handlePublic();
 * }
 * }</pre>
 *
 * <p>It is thread-safe. {@link #check} and {@link #recheck} may block, as {@link AuthRegistry#check} may.
 * {@link #checkAsync} and {@link #recheckAsync} never do.
 */
public final class HttpMapping {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");
    private static final String UNROUTED = "(none)";
    private static final AuthError NO_ACTION =
            AuthError.of(Reason.NO_ACTION, "The route is not open, and has no action");
    private static final AuthError OTHER_REGISTRY =
            AuthError.of(Reason.MISSING_CREDENTIAL, "The request was admitted by another registry");

    private final AuthRegistry registry;

    private HttpMapping(AuthRegistry registry) {
        this.registry = registry;
    }

    /** Creates the mapping for this registry. */
    public static HttpMapping of(AuthRegistry registry) {
        return new HttpMapping(requireNonNull(registry, "registry"));
    }

    /**
     * Logs a warning if the routes name actions and the registry has no policy. An adapter calls this once, at
     * start-up.
     */
    public void warnIfNoPolicy(Routes routes) {
        if (routes.namesActions() && !registry.status().hasPolicy()) {
            LOG.warn("The routes name actions, but there is no policy, so every verified caller may do all of them."
                    + " Add roles or rules to the configuration");
        }
    }

    /**
     * Matches a request as {@link Routes#match} does, but accepts the path syntax that {@code http.allow_in_path}
     * allows. If another interpretation of such a path leads to a route with another action, the match has an empty
     * route, and an access that {@link #check} refuses.
     *
     * @param rawPath the path as it was sent, not decoded
     * @return the match, or empty if there is none
     */
    public Optional<Routes.Match> match(Routes routes, String method, String rawPath) {
        return routes.match(method, rawPath, registry.configuration().http().paths());
    }

    /** Matches as {@link Routes#matchEncoded} does, but accepts the path syntax that {@code http.allow_in_path} allows. */
    public Optional<Routes.Match> matchEncoded(Routes routes, String method, String rawPath) {
        return routes.matchEncoded(
                method, rawPath, registry.configuration().http().paths());
    }

    /**
     * Decides whether a request may reach its handler. A path that routers could interpret in different ways is
     * refused, even on an open route. A CORS preflight for a route that is not open gets a response with no CORS
     * headers, so a CORS filter must run before this.
     *
     * @param access the route's requirement, or empty if no route matches, in which case the request is denied
     * @return whether to call the handler, and as whom, or else the response to send
     */
    public Passage check(HttpArrival arrival, Optional<Access> access) {
        return prepare(arrival, access).result().get();
    }

    /**
     * Runs {@link #check} without blocking, as {@link AuthRegistry#checkAsync} does. Give the arrival an
     * {@link HttpArrival#asyncBody}, and do not change it afterwards.
     *
     * @return a stage that may end on another thread
     */
    public CompletionStage<Passage> checkAsync(HttpArrival arrival, Optional<Access> access) {
        Prepared prepared = prepare(arrival, access);
        AsyncBody body = arrival.asyncBody().orElse(null);
        return registry.async.run(
                prepared.result(),
                () -> busy("check", prepared.request().build()),
                body == null ? null : () -> body.gather(bodyLimit(), registry.async.bodies));
    }

    /** Runs {@link #recheck} without blocking, as {@link AuthRegistry#checkAsync} does. */
    public CompletionStage<Passage> recheckAsync(Passage.Admitted admitted, Access access) {
        return registry.async.run(
                () -> recheck(admitted, access),
                () -> busy(
                        "authorize",
                        copyCallerDetails(access.request(), admitted.request()).build()),
                null);
    }

    private Passage busy(String type, AuthRequest request) {
        return answer(request, registry.recorder.refuseAsBusy(type, request).error());
    }

    private int bodyLimit() {
        return registry.configuration().http().limits().bodyBytes();
    }

    /** A request that has been read, and the rest of its check, which may block. */
    private record Prepared(AuthRequest.Builder request, Supplier<Passage> result) {}

    private Prepared prepare(HttpArrival arrival, Optional<Access> access) {
        RawHttpRequest raw = arrival.toRawRequest();
        LoadedConfiguration configuration = registry.configuration();
        Optional<Access> protectedAccess =
                access.filter(required -> required.action().isPresent());
        AuthRequest.Builder request = protectedAccess.map(Access::request).orElseGet(() -> AuthRequest.to(UNROUTED));
        try {
            raw.peer().ifPresent(request::source);
            configuration.http().paths().segmentsOf(raw.path());
            if (raw.path().indexOf('#') >= 0) {
                // Some servers cut a fragment off, and others take it for part of the path.
                throw BadRequestException.malformed("The path has a fragment");
            }
            if (protectedAccess.filter(Access::isAmbiguous).isPresent()) {
                throw PathParser.ambiguous();
            }
            if (ServedPaths.asksForMetadata(raw, configuration.http())) {
                return new Prepared(request, () -> ServedPaths.metadata(configuration));
            }
            Optional<ConfiguredProvider> server = configuration.providerPaths().serving(raw.path());
            if (server.isPresent() && !raw.isPreflight()) {
                AuthRequest.Builder unrouted = AuthRequest.to(UNROUTED);
                raw.header("x-request-id").ifPresent(unrouted::id);
                configuration.http().read(raw, unrouted);
                return new Prepared(unrouted, () -> ServedPaths.serve(registry, server.get(), unrouted, arrival, raw));
            }
            if (access.isPresent() && protectedAccess.isEmpty()) {
                return new Prepared(request, Passage::open);
            }
            if (raw.isPreflight()) {
                return new Prepared(request, () -> new Passage.Answered(204, Map.of(), "", Optional.empty()));
            }
            raw.header("x-request-id").ifPresent(request::id);
            configuration.http().read(raw, request);
        } catch (BadRequestException bad) {
            return new Prepared(request, () -> refuse(request.build(), bad.error(), raw.methodAndPath()));
        }
        if (protectedAccess.isEmpty()) {
            return new Prepared(request, () -> refuse(request.build(), NO_ACTION, raw.methodAndPath()));
        }
        return new Prepared(
                request,
                () -> arrival.caller().isPresent()
                        ? authorize(arrival.caller().get(), protectedAccess.get(), request.build(), Optional.empty())
                        : decide(protectedAccess.get(), request, arrival));
    }

    /**
     * Starts a request whose credential the handler takes from elsewhere, such as a login form or a cookie. The builder
     * has the request id, the HTTP method, URL and headers, and the client's address as trusted proxies report it, so
     * that throttling and the audit trail see the real client. It has no credential and no body, and lacks the headers
     * and cookies that {@code token_from} names.
     *
     * @throws RefusedException if the headers are malformed; that refusal is audited
     */
    public AuthRequest.Builder requestTo(String action, HttpArrival arrival) {
        LoadedConfiguration configuration = registry.configuration();
        RawHttpRequest raw = withoutLocatedTokens(arrival.toRawRequest(), configuration);
        AuthRequest.Builder sent = AuthRequest.to(action);
        try {
            configuration.http().read(raw, sent);
        } catch (BadRequestException bad) {
            registry.recorder.refuse(sent.build(), bad.error(), raw.methodAndPath());
            throw new RefusedException(bad.error());
        }
        raw.header("x-request-id").ifPresent(sent::id);
        return copyCallerDetails(AuthRequest.to(action), sent.build());
    }

    /** Otherwise a token in a cookie could admit a request whose password is wrong. */
    private static RawHttpRequest withoutLocatedTokens(RawHttpRequest raw, LoadedConfiguration configuration) {
        Map<String, ? extends List<String>> headers = raw.headers();
        for (ConfiguredProvider configured : configuration.engine().chains().configuredProviders()) {
            TokenLocation location = configured.tokenFrom();
            headers = location == null ? headers : location.removeFrom(headers);
        }
        return new RawHttpRequest(
                raw.method(), raw.scheme(), raw.host(), raw.target(), headers, raw.peer(), raw.certificates());
    }

    /**
     * Returns the client's address as trusted proxies report it, or else the connection's remote address, for the
     * application's own logs or limits. This is not a decision: nothing is audited, and a malformed header is left for
     * {@link #check} to refuse.
     */
    public Optional<InetAddress> sourceOf(HttpArrival arrival) {
        AuthRequest.Builder sent = AuthRequest.to(UNROUTED);
        try {
            registry.configuration().http().readWithoutCredentials(arrival.toRawRequest(), sent);
        } catch (BadRequestException refusedLater) {
            // Return the address as far as it could be determined.
        }
        return sent.build().source();
    }

    private static AuthRequest.Builder copyCallerDetails(AuthRequest.Builder request, AuthRequest earlier) {
        earlier.id().ifPresent(request::id);
        earlier.source().ifPresent(request::source);
        earlier.http().ifPresent(request::http);
        return request;
    }

    private Passage decide(Access access, AuthRequest.Builder builder, HttpArrival arrival) {
        int limit = bodyLimit();
        AtomicBoolean opened = new AtomicBoolean(
                arrival.asyncBody().filter(AsyncBody::isConsumed).isPresent());
        AtomicBoolean decided = new AtomicBoolean();
        builder.body(() -> {
            opened.set(true);
            // A provider that has timed out must not take the body from under the handler.
            if (decided.get()) {
                throw new IOException("The body belongs to the handler");
            }
            return arrival.body(limit, registry.async.bodies).call();
        });
        arrival.asyncBody().flatMap(AsyncBody::gathered).ifPresent(builder::body);
        AuthRequest request = builder.build().withBodyLimit(limit);
        Decision decision = access.isDeferred() ? registry.authenticate(request) : registry.check(request);
        decided.set(true);
        try {
            return toPassage(
                    decision,
                    access,
                    request,
                    decision instanceof Decision.Allowed && opened.get()
                            ? Optional.of(Bytes.of(request.body()))
                            : Optional.empty());
        } catch (BodyException halfRead) {
            return refuse(request, halfRead.error(), Map.of());
        }
    }

    /**
     * Authorizes an admitted request for another route, as when the server forwards it. Credentials are not
     * authenticated again, so no nonce is consumed twice. A request that another registry admitted is refused, unless
     * the route is open.
     *
     * @param admitted the earlier result of {@link #check}
     * @param access the requirement of the new route
     */
    public Passage recheck(Passage.Admitted admitted, Access access) {
        boolean sameRegistry = admitted.registry.equals(registry);
        if (access.action().isEmpty() || (sameRegistry && access.equals(admitted.access()))) {
            return sameRegistry ? admitted : Passage.open();
        }
        AuthRequest request = requestFor(admitted, access);
        if (!sameRegistry || access.isAmbiguous()) {
            return refuse(request, sameRegistry ? PathParser.ambiguous().error() : OTHER_REGISTRY, Map.of());
        }
        return authorize(admitted.caller(), access, request, admitted.body());
    }

    /**
     * Returns whether the caller of an admitted request would be allowed another action, so that you can offer only
     * the links or tools that will work. It applies all that {@link AuthRegistry#authorize} does except rate limits,
     * and may block as that may. Nothing is audited or counted, so never use it to grant access: call {@link #recheck}.
     */
    public boolean wouldAllow(Passage.Admitted admitted, Access access) {
        return access.action().isEmpty()
                || (admitted.registry.equals(registry)
                        && !access.isAmbiguous()
                        && registry.wouldAuthorize(admitted.caller(), requestFor(admitted, access)));
    }

    private static AuthRequest requestFor(Passage.Admitted admitted, Access access) {
        // A provider's verdict may read the credential.
        AuthRequest.Builder builder = copyCallerDetails(access.request(), admitted.request());
        admitted.request().credentials().forEach(builder::credential);
        admitted.body().ifPresent(body -> builder.body(body.toArray()));
        return builder.build();
    }

    private Passage authorize(AuthContext caller, Access access, AuthRequest request, Optional<Bytes> body) {
        return access.isDeferred() && registry.wouldAuthenticate(caller, request)
                ? new Passage.Admitted(registry, access, caller, request, body)
                : toPassage(registry.authorize(caller, request), access, request, body);
    }

    private Passage toPassage(Decision decision, Access access, AuthRequest request, Optional<Bytes> body) {
        return decision instanceof Decision.Allowed allowed
                ? new Passage.Admitted(registry, access, allowed.context(), request, body)
                : answer(request, ((Decision.Denied) decision).error());
    }

    private Passage refuse(AuthRequest request, AuthError error, Map<String, String> details) {
        registry.recorder.refuse(request, error, details);
        return answer(request, error);
    }

    /**
     * Builds the HTTP error response for a denial, such as one that a handler got from {@link AuthRegistry#authorize}.
     * The body is a problem details document (<a href="https://www.rfc-editor.org/rfc/rfc9457#section-3">RFC 9457,
     * section 3</a>), and the challenges follow <a href="https://www.rfc-editor.org/rfc/rfc6750#section-3">RFC 6750,
     * section 3</a>. The response leaves out the operator's message, so it is safe to send to an untrusted client.
     */
    public Passage.Answered answer(AuthRequest request, AuthError error) {
        return DenialResponses.of(request, error, registry.configuration());
    }

    /**
     * Returns whether the configuration names trusted proxies. The adapter must then see the connection's real peer.
     */
    public boolean trustsProxies() {
        return registry.configuration().http().trustsProxies();
    }
}
