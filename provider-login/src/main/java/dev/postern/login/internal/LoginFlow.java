package dev.postern.login.internal;

import com.nimbusds.oauth2.sdk.AuthorizationCode;
import com.nimbusds.oauth2.sdk.AuthorizationCodeGrant;
import com.nimbusds.oauth2.sdk.pkce.CodeVerifier;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.jwt.internal.openid.SignedToken;
import dev.postern.spi.HttpReply;
import dev.postern.spi.ProviderContext;
import dev.postern.store.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The two ends of the authorization code flow (OpenID Connect Core 1.0, section 3.1). */
final class LoginFlow {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.login");
    private static final Reason NOT_BEGUN_HERE = new Reason(Outcome.BAD_REQUEST, "unknown_state");

    private final Site site;
    private final AuthorizationRequests requests;
    private final TokenEndpoint endpoint;
    private final TokenValidator validator;
    private final SessionOpener opener;
    private final ProviderContext context;
    private final PendingCookies cookies;
    private final RedemptionLimiter redemptions = new RedemptionLimiter();

    LoginFlow(
            Site site,
            PendingCookies cookies,
            AuthorizationRequests requests,
            TokenEndpoint endpoint,
            TokenValidator validator,
            SessionOpener opener,
            ProviderContext context) {
        this.site = site;
        this.requests = requests;
        this.endpoint = endpoint;
        this.validator = validator;
        this.opener = opener;
        this.context = context;
        this.cookies = cookies;
    }

    /** Sends the browser to the issuer. */
    HttpReply begin(AuthRequest request, HttpCall call) {
        try {
            Parameters query = Parameters.parse(call.url().getRawQuery());
            PendingLogin pending =
                    PendingLogin.begin(query, site.home(), context.clock().instant());
            return cookies.add(
                    pending, call, HttpReply.redirect(requests.of(pending, query.find("prompt"), endpoint.metadata())));
        } catch (RefusedException e) {
            return failure(request, e.error());
        } catch (StoreException e) {
            return failure(request, AuthError.of(Reason.STORE_UNAVAILABLE, "A login cannot begin: " + e.getMessage()));
        }
    }

    /** Takes the issuer's response, and sends the browser back to its page. */
    HttpReply finish(AuthRequest request, HttpCall call) {
        HttpReply reply;
        try {
            Parameters response = Parameters.parse(call.url().getRawQuery());
            PendingLogin pending = cookies.find(response.get("state"), call)
                    .filter(this::isRecent)
                    .orElseThrow(() -> new RefusedException(
                            NOT_BEGUN_HERE,
                            "The browser has no recent login with this state. It must keep cookies, and begin at "
                                    + site.origin()));
            reply = finish(request, call, response, pending);
            // After an outage or a crowd, reloading the page can still finish the login.
            reply = reply.status() == 503 ? reply : cookies.remove(pending, call, reply);
        } catch (RefusedException e) {
            reply = failure(request, e.error());
        }
        // RFC 9700, section 4.2.4: the URL holds the code.
        return reply.withHeader("Referrer-Policy", "no-referrer");
    }

    private boolean isRecent(PendingLogin pending) {
        // Another node's clock may be a little ahead.
        return Duration.between(pending.startedAt(), context.clock().instant())
                        .abs()
                        .compareTo(PendingLogin.LIFETIME)
                < 0;
    }

    private HttpReply finish(AuthRequest request, HttpCall call, Parameters response, PendingLogin pending) {
        try {
            Optional<String> named = response.find("iss");
            validator.checkResponseIssuer(named, endpoint.metadata());
            response.find("error").ifPresent(error -> {
                throw new RefusedException(
                        TokenEndpoint.GRANT_REFUSED,
                        "The issuer answered " + (error.matches("[a-z_]{1,40}") ? error : "with an error"));
            });
            // An issuer that sees a code twice withdraws the tokens that it gave for it.
            opener.refuseIfFinished(pending);
            Instant askedAt = context.clock().instant();
            TokenResponse tokens = redeem(request, response.get("code"), pending);
            SignedToken idToken = validator.checkLogin(
                    tokens.idToken()
                            .orElseThrow(() -> new RefusedException(Reason.MALFORMED, "The issuer gave no ID token")),
                    pending);
            if (named.filter(issuer -> !issuer.equals(idToken.issuer())).isPresent()) {
                throw new RefusedException(
                        Reason.CLAIM_MISMATCH, "The ID token's iss is not the authorization response's");
            }
            Secret cookie = opener.open(
                    request, pending, idToken, Tokens.first(tokens, idToken, requests.scopes(), askedAt), askedAt);
            return site.redirectTo(pending.returnPath())
                    .withHeader("Set-Cookie", site.cookie().set(call, cookie));
        } catch (RefusedException e) {
            if (!e.error().reason().equals(TokenEndpoint.GRANT_REFUSED)
                    && e.error().outcome() == Outcome.UNAUTHENTICATED) {
                LOG.warn("The provider {} refused a login: {}", context.name(), e.error());
            }
            return failure(request, e.error());
        } catch (StoreException e) {
            return failure(
                    request, AuthError.of(Reason.STORE_UNAVAILABLE, "The session cannot be stored: " + e.getMessage()));
        }
    }

    private TokenResponse redeem(AuthRequest request, String code, PendingLogin pending) {
        return redemptions.run(
                request.source(),
                () -> endpoint.request(new AuthorizationCodeGrant(
                        new AuthorizationCode(code),
                        site.redirectUri(),
                        new CodeVerifier(pending.codeVerifier().reveal()))));
    }

    private HttpReply failure(AuthRequest request, AuthError error) {
        context.audit()
                .record(AuditEvent.of("login.failed", context.clock().instant().truncatedTo(ChronoUnit.MILLIS))
                        .request(request)
                        .provider(context.name())
                        .error(error)
                        .build());
        return Pages.failure(error, site);
    }
}
