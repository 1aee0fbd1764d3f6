package dev.postern.login.internal;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.jwt.internal.openid.OpenIdIssuer;
import dev.postern.login.AccessTokens;
import dev.postern.login.LoginSession;
import dev.postern.login.Logins;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.HttpReply;
import dev.postern.spi.SameOrigin;
import java.net.URI;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Admits browsers by their cookie, sends the others to log in, and serves the paths of the login and the logouts. */
record LoginProvider(
        Site site,
        OpenIdIssuer issuer,
        LoginFlow login,
        BrowserLogout logout,
        BackChannelLogout backChannel,
        ActiveSessions sessions,
        SessionAdmin admin,
        Refresher refresher,
        DownstreamTokens downstream)
        implements AuthProvider, Logins, AccessTokens {
    private static final Authentication NO_COOKIE = Authentication.abstained("the request has no login cookie");
    private static final Authentication OTHER_CREDENTIAL = Authentication.abstained(
            "the login cookie does not count beside a credential that the client chose to send");
    private static final Authentication CROSS_ORIGIN =
            new Authentication.Failed(crossOrigin().error());

    static RefusedException crossOrigin() {
        return new RefusedException(
                new Reason(Outcome.UNAUTHORIZED, "cross_origin"),
                "Neither Sec-Fetch-Site nor Origin shows that a page of this service made the request");
    }

    @Override
    public Set<CredentialKind> accepts() {
        return Set.of(CredentialKind.NONE, CredentialKind.MTLS);
    }

    @Override
    public boolean isNonBlocking() {
        return true;
    }

    @Override
    public boolean passesThrottle() {
        return true;
    }

    @Override
    public Set<String> principalIssuers() {
        return issuer.names();
    }

    @Override
    public Authentication authenticate(AuthRequest request) {
        HttpCall call = request.http().orElse(null);
        Secret cookie = call == null ? null : site.cookie().read(call).orElse(null);
        if (call == null || cookie == null) {
            return NO_COOKIE;
        }
        // Otherwise the cookie would admit a request whose password or token is wrong.
        if (hasOtherCredential(request)) {
            return OTHER_CREDENTIAL;
        }
        return SameOrigin.allows(call) ? sessions.authenticate(cookie) : CROSS_ORIGIN;
    }

    private static boolean hasOtherCredential(AuthRequest request) {
        List<Credential> credentials = request.credentials();
        return !credentials.isEmpty() && credentials.stream().anyMatch(sent -> sent.kind() != CredentialKind.MTLS);
    }

    @Override
    public Optional<AuthError> recheck(AuthContext caller) {
        return sessions.recheck(caller);
    }

    @Override
    public HttpReply amendDenial(AuthRequest request, AuthError error, HttpReply reply) {
        HttpCall call = request.http().orElseThrow();
        if (error.outcome() != Outcome.UNAUTHENTICATED || hasOtherCredential(request)) {
            return reply;
        }
        Optional<Secret> cookie = site.cookie().read(call);
        if (error.reason().equals(Reason.REVOKED)) {
            cookie.ifPresent(sessions::forget);
        }
        HttpReply amended = reply.status() == 401
                        && SameOrigin.isNavigation(call)
                        // A login would replace only one of two cookies.
                        && site.cookiesIn(call).size() < 2
                        && loginWouldHelp(request, error, cookie.isPresent())
                ? redirectToLogin(request, call, error, cookie.isPresent())
                : reply;
        // Otherwise the browser could not even use what is open to anonymous callers.
        return sessions.isEnded(error)
                ? amended.withHeader("Set-Cookie", site.cookie().clear(call))
                : amended;
    }

    /** If the denial has another cause, a redirect would go round for ever. */
    private boolean loginWouldHelp(AuthRequest request, AuthError error, boolean hasCookie) {
        Reason reason = error.reason();
        if (!hasCookie) {
            return reason.equals(Reason.MISSING_CREDENTIAL) || reason.equals(Reason.NO_MATCHING_PROVIDER);
        }
        return sessions.isEnded(error)
                || reason.equals(Reason.INSUFFICIENT_USER_AUTHENTICATION)
                || (reason.equals(Reason.REVOKED) && request.credentials().isEmpty());
    }

    private HttpReply redirectToLogin(AuthRequest request, HttpCall call, AuthError error, boolean hasCookie) {
        Map<String, String> query = new LinkedHashMap<>();
        query.put("return_to", SameOrigin.returnPath(call));
        if (!request.acrValues().isEmpty()) {
            query.put("acr_values", String.join(" ", request.acrValues()));
        }
        request.maxAge().ifPresent(age -> query.put("max_age", String.valueOf(age.toSeconds())));
        boolean isStepUp = hasCookie && error.reason().equals(Reason.INSUFFICIENT_USER_AUTHENTICATION);
        // By its own clock, the issuer might find the login recent enough, and send the browser straight back.
        if (isStepUp && request.maxAge().isPresent()) {
            query.put("prompt", "login");
        }
        return site.redirectTo((isStepUp ? site.loginPath() : site.loginPage()) + "?" + Parameters.encode(query));
    }

    @Override
    public Set<String> httpPaths() {
        return Set.of(site.loginPath(), site.callbackPath(), site.logoutPath(), site.backChannelPath());
    }

    @Override
    public HttpReply serve(AuthRequest request, Function<AuthRequest, Decision> check) {
        HttpCall call = request.http().orElseThrow();
        String path = call.url().getRawPath();
        boolean isGet = call.method().equals("GET");
        boolean isPost = call.method().equals("POST");
        if (path.equals(site.loginPath())) {
            return isGet ? login.begin(request, call) : allowOnly("GET");
        } else if (path.equals(site.callbackPath())) {
            return isGet ? login.finish(request, call) : allowOnly("GET");
        } else if (path.equals(site.logoutPath())) {
            return isPost ? logout.logOut(request, call) : isGet ? Pages.confirmLogout(site) : allowOnly("GET, POST");
        }
        return isPost ? backChannel.logOut(request) : allowOnly("POST");
    }

    private static HttpReply allowOnly(String methods) {
        return HttpReply.of(405).withHeader("Allow", methods);
    }

    @Override
    public List<LoginSession> list(String principal) {
        return admin.list(principal);
    }

    @Override
    public boolean revoke(Actor actor, String id) {
        return SessionRecord.isId(id) && admin.end(id, "login.revoked", actor, "");
    }

    @Override
    public int revokeAll(Actor actor, String principal) {
        return admin.endAll(admin.idsOf(principal), "login.revoked", actor, "");
    }

    @Override
    public int revokeEveryone(Actor actor) {
        return admin.endEveryones(actor);
    }

    @Override
    public Secret tokenFor(AuthContext caller, URI url) {
        return downstream.tokenFor(caller, url);
    }

    @Override
    public Secret serviceTokenFor(URI url) {
        return downstream.serviceTokenFor(url);
    }

    @Override
    public Secret exchange(Secret accessToken, URI url) {
        return downstream.exchange(accessToken, url);
    }

    @Override
    public void removeWithdrawn() {
        admin.removeWithdrawn();
    }

    @Override
    public void removeAllSessions() {
        admin.removeIf(session -> true);
    }

    @Override
    public Optional<String> whyNotReady() {
        return issuer.whyNotReady();
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> statistics = new HashMap<>(sessions.statistics());
        statistics.putAll(refresher.statistics());
        return statistics;
    }

    @Override
    public void close() {
        refresher.close();
    }

    @Override
    public String toString() {
        return "LoginProvider[" + issuer.name() + "]";
    }
}
