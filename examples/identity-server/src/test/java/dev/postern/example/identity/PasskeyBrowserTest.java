package dev.postern.example.identity;

import static dev.postern.example.identity.TestServer.PASSWORD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.audit.AuditQuery;
import dev.postern.example.identity.api.Messages;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.virtualauthenticator.VirtualAuthenticator;

/** Passkeys on the server's pages, with Chromium's virtual authenticator. */
class PasskeyBrowserTest {
    private static final String LABEL = "Zoë's <b>phone</b>";

    private TestServer server;
    private Browser browser;
    private VirtualAuthenticator device;
    private String admin;

    @Test
    void aUserRegistersAPasskeyLogsInLosesItAndRecovers(@TempDir Path folder) throws Exception {
        Browser.assumeInstalled();
        try (TestServer started = TestServer.in(
                        folder, text -> text.replace("10/m", "1000/m").replace("roles: []", "roles: [editor]"));
                Browser opened = new Browser(
                        URI.create("https://localhost:" + started.url().getPort()))) {
            server = started;
            browser = opened;
            setOrigin(server.url().getPort());
            admin = server.logIn("admin");
            server.addPerson(admin, "alice", "editor");
            server.addPerson(admin, "bob", "user");
            device = browser.addAuthenticator();

            List<String> codes = enrolAsTheRoleRequires();
            logInAloneAndAsTheSecondFactor();
            String token = badAssertionsAreRefused();
            loseItAndRecover(codes.get(0), token);
            withoutPasswordlessOnlyTheSecondStepOffersIt();
            aPasswordResetSaysWhetherPasskeysStay();
            anAdminRemovesWhatIsLost();
            aStaleAdminLogsInAgainAndComesBack();
            assertThat(browser.complaints()).isEmpty();
        }
    }

    private void setOrigin(int port) throws IOException {
        reconfigure("origins: \\S+", "origins: https://localhost:" + port);
    }

    private void reconfigure(String pattern, String replacement) throws IOException {
        TestServer.edit(server.folder.resolve("auth.yaml"), text -> text.replaceFirst(pattern, replacement));
        server.auth().reload();
    }

    private List<String> enrolAsTheRoleRequires() throws IOException {
        assertThat(server.tryLogIn("alice", PASSWORD, "").status()).isEqualTo(403);
        browser.open("/active-sessions");
        browser.inspect("login-passkey");
        browser.submit("form", "username", "alice", "password", PASSWORD);
        assertThat(browser.find("#must-enroll").getText()).contains("requires a second factor");

        addPasskey(LABEL);
        assertThat(browser.find("td").getText()).contains(LABEL);
        browser.perform("GenerateRecoveryCodes");
        browser.inspect("profile-factors");
        List<String> codes = browser.find("#secret").getText().lines().toList();
        assertThat(codes).hasSize(10);
        logOut();
        return codes;
    }

    private void logInAloneAndAsTheSecondFactor() throws IOException {
        browser.open("/active-sessions");
        browser.find("#passkey-alone button").click();
        assertThat(browser.find("#visitor").getText()).isEqualTo("alice");
        assertThat(browser.find("h1").getText()).isEqualTo("Sessions");
        logOut();

        browser.submit("form", "username", "alice", "password", PASSWORD);
        assertThat(browser.find("#second-step button").getText()).isEqualTo("Use your passkey");
        assertThat(browser.find("[name=totp_code]").isDisplayed()).isFalse();
        browser.inspect("login-second-factor");
        browser.find("#second-step button").click();
        assertThat(browser.find("#visitor").getText()).isEqualTo("alice");
        logOut();
    }

    /** Gives a token that the passkey has obtained. */
    private String badAssertionsAreRefused() throws IOException {
        Map<String, String> login = Map.of("passkey", assertion());
        String token = logIn(login).ok().text("/token");
        assertThat(server.call(token, "GET /v1/auth/me").ok().text("/roles/0")).isEqualTo("editor");
        assertRefused(login, "replayed");

        assertRefused(Map.of("passkey", assertion(), "username", "bob", "password", PASSWORD), "invalid_credential");

        Map<String, String> elsewhere = Map.of("passkey", assertion());
        setOrigin(1);
        assertRefused(elsewhere, "wrong_audience");
        setOrigin(server.url().getPort());
        logIn(elsewhere).ok();
        return token;
    }

    private void loseItAndRecover(String code, String thiefsToken) throws IOException {
        browser.driver.removeVirtualAuthenticator(device);
        device = browser.addAuthenticator();
        browser.open("/profile");
        browser.find("#passkey-alone button").click();
        assertThat(browser.notice()).contains("No passkey was used");

        browser.submit("form", "username", "alice", "password", PASSWORD);
        browser.find("#second-step summary").click();
        browser.inspect("login-recovery-code");
        browser.submit("form", "totp_code", code);
        assertThat(browser.find("#codes-left").getText()).contains("9 unused codes");
        assertThat(server.tryLogIn("alice", PASSWORD, code).status()).isEqualTo(401);
        server.clock.advance(Duration.ofSeconds(1));
        addPasskey("New phone");
        server.call(thiefsToken, "GET /v1/auth/me").ok();
        assertThat(browser.perform("RemovePasskey")).contains("removed");
        assertThat(server.call(thiefsToken, "GET /v1/auth/me").status()).isEqualTo(401);

        server.clock.advance(Duration.ofMinutes(11));
        browser.submit("form[data-do=BeginPasskeyRegistration]");
        browser.find("#passkey-alone");
        assertThat(browser.notice()).contains("Log in again");
        browser.find("#passkey-alone button").click();
        assertThat(browser.find("td").getText()).contains("New phone");
        logOut();
    }

    private void withoutPasswordlessOnlyTheSecondStepOffersIt() throws IOException {
        reconfigure("- type: passkey", "- type: passkey\n      passwordless: false");
        browser.open("/login");
        assertThat(browser.count("[data-passkey]")).isZero();
        browser.inspect("login-no-passwordless");
        browser.submit("form", "username", "alice", "password", PASSWORD);
        browser.find("#second-step button").click();
        assertThat(browser.find("#visitor").getText()).isEqualTo("alice");
        reconfigure("passwordless: false", "passwordless: true");
        logOut();
    }

    private void aPasswordResetSaysWhetherPasskeysStay() throws IOException {
        String route = "PUT /v1/accounts/alice/password";
        String fresh = server.logIn("admin");
        server.call(fresh, route, "{'new_password':'set by the admin'}").isError(409, "conflict");
        server.tryLogIn("alice", PASSWORD, "").isError(401, "otp_required");
        server.call(fresh, route, "{'new_password':'set by the admin','reset_factors':false}")
                .ok();
        server.tryLogIn("alice", "set by the admin", "").isError(401, "otp_required");
        String token = logIn(Map.of("passkey", assertion())).ok().text("/token");

        browser.open("/accounts/alice");
        browser.submit("form", "username", "admin", "password", PASSWORD);
        assertThat(browser.find("form[data-do=ResetPassword]").getText()).contains("has 1 passkey");
        assertThat(browser.count("[name=reset_factors]:invalid")).isEqualTo(2);
        browser.inspect("account-factors");
        browser.find("[name=reset_factors][value=true]").click();
        assertThat(browser.perform("ResetPassword", "new_password", PASSWORD)).contains("is set");

        assertThat(server.call(token, "GET /v1/auth/me").status()).isEqualTo(401);
        assertRefused(Map.of("passkey", assertion()), "unknown_key");
        logOut();
        browser.submit("form", "username", "alice", "password", PASSWORD);
        browser.find("#must-enroll");
        addPasskey("Third phone");
        logOut();
    }

    private void aStaleAdminLogsInAgainAndComesBack() throws IOException {
        server.clock.advance(Duration.ofMinutes(11));
        browser.open("/apikeys");
        browser.submit("form[data-do=IssueApiKey]", "label", "Deploys", "roles", "admin");
        browser.find("#passkey-alone");
        assertThat(browser.notice()).contains("Nothing was changed");
        browser.inspect("login-again");
        browser.submit("form", "username", "admin", "password", PASSWORD);

        assertThat(browser.find("#main").getText()).contains("No keys yet");
        assertThat(browser.perform("IssueApiKey", "label", "Deploys", "roles", "admin"))
                .contains("issued");
    }

    private void anAdminRemovesWhatIsLost() {
        String token = logIn(Map.of("passkey", assertion())).ok().text("/token");
        assertThat(server.call(admin, "DELETE /v1/accounts/alice/factors").text("/code"))
                .isEqualTo("insufficient_user_authentication");
        browser.open("/accounts/alice");
        browser.submit("form", "username", "admin", "password", PASSWORD);

        assertThat(browser.perform("ResetFactors")).contains("no second factor");

        assertThat(server.call(token, "GET /v1/auth/me").status()).isEqualTo(401);
        assertRefused(Map.of("passkey", assertion()), "unknown_key");
    }

    private void addPasskey(String label) {
        browser.perform("BeginPasskeyRegistration");
        assertThat(browser.perform("RegisterPasskey", "label", label)).contains("is added");
    }

    private String assertion() {
        String options =
                server.call("", "POST /v1/auth/passkeys/login-options").ok().text("/options");
        return (String) browser.driver.executeScript(
                "return import('/assets/passkeys.js').then(passkeys => passkeys.get(arguments[0]))", options);
    }

    private Reply logIn(Map<String, String> fields) {
        return server.call("", "POST /v1/auth/login", Messages.print(fields));
    }

    /** A client is told only that it was refused, and the audit trail has the reason. */
    private void assertRefused(Map<String, String> login, String reason) {
        server.clock.advance(Duration.ofSeconds(1));
        assertThat(logIn(login).status()).isEqualTo(401);
        assertThat(server.auth()
                        .auditLog()
                        .orElseThrow()
                        .search(AuditQuery.all().withFrom(server.clock.instant().minusMillis(1)), "", 10)
                        .items())
                .anyMatch(event -> event.error()
                        .filter(error -> error.reason().code().equals(reason))
                        .isPresent());
    }

    private void logOut() {
        browser.submit("form.visitor");
        browser.find("#passkey-alone");
    }
}
