package dev.postern.example.identity.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.Credential;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.example.identity.api.Action;
import dev.postern.example.identity.api.ApiCall;
import dev.postern.example.identity.api.ApiException;
import dev.postern.example.identity.api.FactorOperations;
import dev.postern.example.identity.api.Operation;
import dev.postern.example.identity.api.Operations;
import dev.postern.passkey.Passkeys;
import dev.postern.session.CsrfTokens;
import dev.postern.spi.SameOrigin;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Supplier;

/** One request from a browser. With htmx, a form gets back only the part of the page that changes; without, the whole. */
final class BrowserRequest {
    private static final String NEXT = "next";
    private static final String AGAIN = "again";
    private static final ApiException FORGED = new ApiException(
            403, "stale_form", "This form is out of date, or came from another site. Load the page again");

    private final HttpExchange exchange;
    private final Map<String, String> path;
    private final Templates templates;
    private final Supplier<ApiCall> unauthenticated;
    private final boolean partial;
    private final String here;
    private final Map<String, Object> model = new HashMap<>();

    /** Loads the page whose form is being submitted, and gives its template. */
    private Optional<Supplier<String>> formPage = Optional.empty();

    BrowserRequest(
            HttpExchange exchange, Map<String, String> path, Templates templates, Supplier<ApiCall> unauthenticated) {
        this.exchange = exchange;
        this.path = path;
        this.templates = templates;
        this.unauthenticated = unauthenticated;
        HttpServletRequest request = exchange.request();
        partial = request.getMethod().equals("POST")
                && exchange.header("HX-Request").isPresent();
        model.put("partial", partial);
        model.put("path", request.getRequestURI());
        here = request.getRequestURI() + (request.getQueryString() == null ? "" : "?" + request.getQueryString());
        model.put("here", here);
    }

    void download(Templates.Asset asset) throws IOException {
        exchange.response().setHeader("Cache-Control", "max-age=600");
        exchange.send(200, asset.type(), asset.text());
    }

    void showLogin() throws IOException {
        offerPasskeys(unauthenticated.get());
        model.put(NEXT, nextIn(new Form(exchange.query(), path)));
        model.put(Form.CSRF, CsrfTokens.of(Cookies.LOGIN.orRandom(exchange)));
        model.put(AGAIN, exchange.query().containsKey(AGAIN));
        render(200, "login");
    }

    void downloadPasskeyScript() throws IOException {
        download(new Templates.Asset(
                "text/javascript",
                FactorOperations.passkeysOf(unauthenticated.get())
                        .orElseThrow(() -> new NoSuchElementException("This server has no passkeys"))
                        .script()));
    }

    /** Nothing is kept between the password and the code: the form stays in the browser, and sends both. */
    void logIn() throws IOException {
        Optional<Form> form = csrfCheckedForm(Cookies.LOGIN);
        if (form.isEmpty()) {
            return;
        }
        Operation<?, ?> open = Operations.named("OpenSession");
        Map<String, Object> request = form.get().requestFor(open);
        request.remove("key");
        offerPasskeys(unauthenticated.get());
        String next = nextIn(form.get());
        model.put(NEXT, next);
        model.putAll(Map.of(
                Form.CSRF, form.get().first(Form.CSRF), "username", form.get().first("username")));
        model.put("needsCode", request.containsKey("totp_code"));
        try {
            Cookies.SESSION.set(
                    exchange,
                    Secret.of(String.valueOf(
                            open.invokeWith(unauthenticated.get(), request).get("token"))));
            redirect(next);
        } catch (RefusedException refused) {
            if (!refused.error().reason().equals(Reason.OTP_REQUIRED)) {
                throw refused;
            }
            model.put("needsCode", true);
            FactorOperations.optionsAfterPassword(
                            unauthenticated.get(), form.get().first("username"))
                    .ifPresent(options -> model.put("passkeyOptions", options));
            model.put(
                    "hasTotp",
                    FactorOperations.hasTotp(unauthenticated.get(), form.get().first("username")));
            exchange.response().setHeader("HX-Retarget", "#second-step");
            render(200, "login");
        }
    }

    /** The page to show after the login. A link can name only one of our own. */
    private static String nextIn(Form form) {
        return SameOrigin.returnPath(form.first(NEXT)).orElse("/");
    }

    /** The browser forgets its cookie whatever becomes of the session. */
    void logOut() throws IOException {
        if (Cookies.SESSION.in(exchange).isEmpty()) {
            redirect("/login");
        } else if (csrfCheckedForm(Cookies.SESSION).isPresent()) {
            Cookies.SESSION.clear(exchange);
            authenticatedCall().ifPresent(call -> {
                Operations.named("Logout").invokeWith(call, Map.of());
                redirect("/login");
            });
        }
    }

    void show(PageHandler screen) throws IOException {
        Optional<ApiCall> call = authenticatedCall();
        if (call.isPresent() && call.get().mustEnroll() && !screen.path().equals("/profile")) {
            redirect("/profile");
        } else if (call.isPresent()) {
            renderPage(screen, viewFor(call.get()));
        }
    }

    void submit(PageHandler screen) throws IOException {
        Optional<ApiCall> call = authenticatedCall();
        Optional<Form> form = call.isPresent() ? csrfCheckedForm(Cookies.SESSION) : Optional.empty();
        if (form.isEmpty()) {
            return;
        }
        String name = form.get().first(Form.OPERATION);
        String notice = screen.forms().get(name);
        if (notice == null) {
            throw new IllegalArgumentException("This page has no such form");
        }
        Operation<?, ?> operation = Operations.named(name);
        model.put("typed", form.get().typedFor(operation));
        formPage = Optional.of(() -> {
            screen.load().accept(viewFor(call.orElseThrow()));
            return screen.template();
        });
        if (name.equals(RuleEditor.FORM)) {
            Optional<String> next = RuleEditor.submit(call.orElseThrow(), form.get(), path.containsKey("id"), model);
            if (next.isPresent()) {
                redirect(next.get());
            } else {
                renderPage(screen, viewFor(call.orElseThrow()));
            }
            return;
        }
        Map<String, Object> result =
                operation.invokeWith(call.orElseThrow(), form.get().requestFor(operation));
        model.remove("typed");
        if (call.orElseThrow().isCredentialInvalid()) {
            sendToLogin();
            return;
        }
        model.putAll(Map.of("notice", notice, "result", result));
        if (result.get("otpauth_uri") instanceof String uri) {
            model.put("qr", Templates.qrCodeOf(uri));
        }
        renderPage(screen, viewFor(call.orElseThrow()));
    }

    void fail(ApiException failure) throws IOException {
        if (failure.code().equals(Reason.INSUFFICIENT_USER_AUTHENTICATION.code())) {
            redirect(loginPage() + (loginPage().contains("?") ? "&" : "?") + AGAIN);
            return;
        }
        failure.headers()
                .getOrDefault("Retry-After", List.of())
                .forEach(wait -> exchange.response().setHeader("Retry-After", wait));
        model.put("failure", Map.of("status", failure.status(), "code", failure.code(), "message", failure.message()));
        // With htmx, the script puts the message into the form, which stays as it was typed.
        render(failure.status(), partial ? "failure" : pageForFailure());
    }

    /** Without scripts, the page is shown again with the error and with what was typed. */
    private String pageForFailure() {
        if (model.containsKey("username")) {
            return "login";
        }
        try {
            return formPage.map(Supplier::get).orElse("failure");
        } catch (RuntimeException pageFailsToo) {
            return "failure";
        }
    }

    /** The user's call, or empty if they have been sent to log in. An outage is no reason to drop their cookie. */
    private Optional<ApiCall> authenticatedCall() {
        Optional<Secret> token = Cookies.SESSION.in(exchange);
        if (token.isEmpty()) {
            // A link from another site arrives without the cookie, which must survive that.
            redirect(loginPage());
            return Optional.empty();
        }
        try {
            ApiCall call = unauthenticated.get().verified(Action.VIEW_PAGES, Credential.Opaque.bearer(token.get()));
            model.put(Form.CSRF, CsrfTokens.of(token.get()));
            return Optional.of(call);
        } catch (RefusedException refused) {
            if (refused.error().outcome() != Outcome.UNAUTHENTICATED) {
                throw refused;
            }
            sendToLogin();
            return Optional.empty();
        }
    }

    /** The form, or empty if it has been refused as forged. */
    private Optional<Form> csrfCheckedForm(Cookies cookie) throws IOException {
        Form form = new Form(HttpExchange.fieldsIn(exchange.body()), path);
        if (cookie.hasValidCsrfToken(form, exchange)) {
            return Optional.of(form);
        }
        fail(FORGED);
        return Optional.empty();
    }

    private void offerPasskeys(ApiCall call) {
        Optional<Passkeys> passkeys = FactorOperations.passkeysOf(call);
        model.put("hasPasskeys", passkeys.isPresent());
        model.put("passwordless", passkeys.filter(Passkeys::isPasswordless).isPresent());
    }

    private View viewFor(ApiCall call) {
        offerPasskeys(call);
        View view = new View(call, new Form(exchange.query(), path), model);
        view.show("me", "WhoAmI");
        return view;
    }

    private void renderPage(PageHandler screen, View view) throws IOException {
        screen.load().accept(view);
        render(200, screen.template());
    }

    private void render(int status, String template) throws IOException {
        exchange.send(status, "text/html;charset=utf-8", templates.render(template, model));
    }

    private void sendToLogin() {
        Cookies.SESSION.clear(exchange);
        redirect(loginPage());
    }

    private String loginPage() {
        return SameOrigin.returnPath(here)
                .filter(page -> !page.equals("/") && !page.startsWith("/logout"))
                .map(page -> "/login?" + NEXT + "=" + URLEncoder.encode(page, UTF_8))
                .orElse("/login");
    }

    /** The target must be a path on this server. */
    private void redirect(String target) {
        exchange.response().setStatus(partial ? 204 : 303);
        exchange.response().setHeader(partial ? "HX-Redirect" : "Location", target);
    }
}
