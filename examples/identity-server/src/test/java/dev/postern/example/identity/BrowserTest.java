package dev.postern.example.identity;

import static dev.postern.example.identity.TestServer.PASSWORD;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.zxing.BinaryBitmap;
import com.google.zxing.DecodeHintType;
import com.google.zxing.RGBLuminanceSource;
import com.google.zxing.common.HybridBinarizer;
import com.google.zxing.qrcode.QRCodeReader;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chromium.ChromiumNetworkConditions;

/** Walks the pages in a real Chromium. */
class BrowserTest {
    private static final String MARKUP = "<img/src=x/onerror=alert(1)>\"'&amp;${7*7}";
    private static final String NEW_PASSWORD = "another long password";

    private TestServer server;
    private Browser browser;

    @Test
    void anAdminSetsThingsUpAndAUserStaysAUser(@TempDir Path folder) throws Exception {
        Browser.assumeInstalled();
        try (TestServer started = TestServer.in(folder);
                Browser opened = new Browser(started.url())) {
            server = started;
            browser = opened;
            logInWithCodes();
            manageAccounts();
            manageCredentials();
            manageKeys();
            failuresAreShownInTheirForm();
            delegate();
            explainADenial();
            markupStaysText();
            aUserCannotGrantARole();
            assertThat(browser.complaints()).isEmpty();
        }
    }

    private void logInWithCodes() throws Exception {
        browser.open("/accounts");
        browser.submit("form", "username", "admin", "password", "not the password");
        assertThat(browser.notice()).contains("not accepted");
        browser.inspect("login");
        logIn("admin", PASSWORD);
        assertThat(browser.find("h1").getText()).isEqualTo("Accounts");

        browser.open("/profile");
        browser.perform("EnrollTOTP");
        browser.inspect("profile");
        String seed = scanQrCode().replaceFirst("otpauth://totp/.*[?&]secret=(\\w+).*", "$1");
        assertThat(seed).isEqualTo(browser.find("#secret").getText());
        assertThat(browser.perform("ConfirmTOTP", "code", "12345")).doesNotContain("are on");
        assertThat(browser.perform("ConfirmTOTP", "code", server.nextCode(seed)))
                .isEqualTo("One-time codes are on.");
        logOut();

        browser.submit("form", "username", "admin", "password", PASSWORD);
        browser.find("[name=totp_code]");
        browser.inspect("login-code");
        browser.submit("form", "totp_code", server.nextCode(seed));
        assertThat(browser.find("#visitor").getText()).isEqualTo("admin");
        assertThat(browser.driver.executeScript("return document.cookie")).isEqualTo("");
    }

    private String scanQrCode() throws Exception {
        BufferedImage image =
                ImageIO.read(new ByteArrayInputStream(browser.find("#qr").getScreenshotAs(OutputType.BYTES)));
        int width = image.getWidth();
        int height = image.getHeight();
        RGBLuminanceSource pixels =
                new RGBLuminanceSource(width, height, image.getRGB(0, 0, width, height, null, 0, width));
        return new QRCodeReader()
                .decode(new BinaryBitmap(new HybridBinarizer(pixels)), Map.of(DecodeHintType.PURE_BARCODE, true))
                .getText();
    }

    private void manageAccounts() throws IOException {
        browser.open("/accounts");
        assertThat(browser.perform("CreateAccount", "username", "alice", "password", "short"))
                .contains("12");
        browser.find("[name=roles][value=user]").click();
        browser.find("[name=roles][value=viewer]").click();
        assertThat(browser.perform("CreateAccount", "password", PASSWORD)).contains("made");
        assertThat(browser.perform("CreateAccount", "username", MARKUP, "password", PASSWORD))
                .contains("made");
        assertThat(browser.perform("CreateAccount", "username", "payments", "account_type", "system"))
                .contains("made");
        browser.inspect("accounts");

        browser.find("a[href='/accounts/alice']").click();
        browser.perform("RevokeRole");
        browser.submit("form.row[data-do=GrantRole]", "role", "svc:payments");
        browser.notice();
        assertThat(browser.find("#roles").getText())
                .contains("svc:payments", "viewer")
                .doesNotContain("user");
        browser.perform("UpdateAccount");
        assertThat(server.tryLogIn("alice", PASSWORD, "").status()).isEqualTo(401);
        browser.perform("UpdateAccount");
        browser.perform("ResetPassword", "new_password", NEW_PASSWORD);
        server.tryLogIn("alice", NEW_PASSWORD, "").ok();
        browser.open("/accounts/alice");
        browser.inspect("account-person");
    }

    private void manageCredentials() throws IOException {
        browser.open("/pgcreds");
        browser.perform(
                "SetPGCreds",
                "account_id",
                "payments",
                "host",
                "db.example.com",
                "database",
                "payments",
                "username",
                "app",
                "password",
                MARKUP);
        browser.perform("GrantPGCreds", "grantee_id", "alice");
        assertThat(browser.count("#secret")).isZero();
        browser.perform("GetPGCreds");
        assertThat(browser.find("#secret").getText()).isEqualTo(MARKUP);
        browser.inspect("credentials");

        browser.open("/accounts/payments");
        browser.perform("SetTags", "tags", "env:production\nteam:billing");
        browser.perform("IssueServiceToken");
        String token = browser.find("#secret").getText();
        server.call(token, "GET /v1/accounts/payments/pgcreds").ok();
        browser.inspect("account-service");
        browser.perform("RevokeToken");
        assertThat(server.call(token, "GET /v1/auth/me").status()).isEqualTo(401);
    }

    private void manageKeys() throws IOException {
        browser.open("/apikeys");
        browser.perform(
                "IssueApiKey",
                "label",
                "Nightly report",
                "roles",
                "viewer",
                "rate_limit",
                "60/m",
                "actions",
                "sessions:*\nauth:whoami");
        String key = browser.find("#secret").getText();
        browser.driver.setPermission("clipboard-read", "granted");
        browser.find(".secret .copy").click();
        assertThat(browser.driver.executeScript("return navigator.clipboard.readText()"))
                .isEqualTo(key);
        browser.inspect("keys");
        String session =
                server.call("", "POST /sessions", "{'key':'" + key + "'}").ok().text("/token");
        String id = server.call(session, "GET /sessions").ok().text("/items/0/id");

        browser.open("/active-sessions");
        assertThat(browser.find("table").getText()).contains("127.0.0.1", "Chrome on");
        browser.inspect("sessions");
        browser.submit("form:has([value='" + id + "'])");
        browser.notice();
        assertThat(server.call(session, "GET /v1/auth/me").status()).isEqualTo(401);

        browser.open("/apikeys");
        assertThat(browser.driver.getPageSource()).doesNotContain(key);
        browser.perform("UpdateApiKey");
        assertThat(server.call(key, "GET /v1/auth/me").status()).isEqualTo(401);
        browser.perform("UpdateApiKey");
        browser.perform("RotateApiKey");
        server.call(browser.find("#secret").getText(), "GET /v1/auth/me").ok();
    }

    private void failuresAreShownInTheirForm() {
        browser.open("/apikeys");
        assertThat(browser.perform("IssueApiKey", "label", "Kept", "rate_limit", "often"))
                .contains("60/m");
        assertThat(browser.find("form[data-do=IssueApiKey] .problem").isDisplayed())
                .isTrue();

        browser.driver.executeScript("document.querySelector('[name=actions]').value = 'x'.repeat(70000)");
        assertThat(browser.perform("IssueApiKey")).contains("at most");

        ChromiumNetworkConditions offline = new ChromiumNetworkConditions();
        offline.setOffline(true);
        browser.driver.setNetworkConditions(offline);
        assertThat(browser.perform("IssueApiKey")).contains("did not answer");
        browser.driver.deleteNetworkConditions();
        assertThat(browser.find("[name=label]").getDomProperty("value")).isEqualTo("Kept");
    }

    /** The manual's example, which is then edited. */
    private void delegate() throws IOException {
        browser.open("/new-rule");
        browser.submit(
                "form[data-do=PreviewRule]",
                "id",
                "delegate",
                "effect",
                "allow",
                "roles",
                "svc:payments",
                "actions",
                "pgcreds:read",
                "service_names",
                "payments");
        assertThat(browser.find("#preview").getText()).contains("1 would gain", "alice", "pgcreds:read");
        browser.inspect("rule-preview");
        assertThat(storeRule()).contains("stored");
        try (Browser alices = new Browser(server.url())) {
            alices.open("/pgcreds");
            alices.submit("form", "username", "alice", "password", NEW_PASSWORD);
            alices.perform("GetPGCreds");
            assertThat(alices.find("#secret").getText()).isEqualTo(MARKUP);
        }

        browser.driver.findElement(By.linkText("Remove")).click();
        assertThat(browser.find("#preview").getText()).contains("1 would lose");
        assertThat(browser.find("h1").getText()).isEqualTo("Remove the rule “delegate”");
        browser.inspect("rule-removal");
        browser.driver.findElement(By.linkText("Cancel")).click();

        browser.driver.findElement(By.linkText("Edit")).click();
        browser.submit("form[data-do=PreviewRule]", "roles", "svc:mail");
        assertThat(browser.find("#preview").getText()).contains("1 would lose");
        storeRule();
        assertThat(browser.find("main").getText()).contains("svc:mail");
        browser.driver.findElement(By.linkText("Remove")).click();
        assertThat(storeRule()).contains("removed");
    }

    private String storeRule() {
        browser.find("#store").click();
        browser.find("a[href='/new-rule']");
        return browser.notice();
    }

    private void explainADenial() throws IOException {
        browser.open("/new-rule");
        browser.submit(
                "form[data-do=PreviewRule]",
                "id",
                "no-production",
                "description",
                "People stay out of production databases",
                "account_types",
                "human",
                "actions",
                "pgcreds:read",
                "required_tags",
                "env:production");
        assertThat(storeRule()).contains("stored");
        browser.inspect("rules");
        String alice = server.tryLogIn("alice", NEW_PASSWORD, "").ok().text("/token");
        server.call(alice, "GET /v1/accounts/payments/pgcreds").isError(403, "forbidden");

        browser.open("/audit?notable=true&limit=12");
        browser.inspect("audit");
        browser.driver.findElement(By.linkText("Why?")).click();
        assertThat(browser.find("#answer").getText()).contains("Denied", "denied_by_rule");
        assertThat(browser.find("#rule").getText()).isEqualTo("no-production");
        browser.inspect("why");
        String question = browser.driver.getCurrentUrl();

        browser.open("/policies");
        browser.driver.findElement(By.linkText("Disable")).click();
        storeRule();
        browser.open(question);
        assertThat(browser.find("#answer").getText()).contains("no_rule_allows");
        browser.open("/");
        browser.inspect("overview");
    }

    private void markupStaysText() {
        browser.open("/accounts");
        browser.driver.findElement(By.linkText(MARKUP)).click();
        browser.submit("form:has([name=role][value=guest])");
        browser.notice();
        assertThat(browser.find("h1").getText()).isEqualTo(MARKUP);
        assertThat(browser.count("main img")).isZero();

        browser.open("/why");
        browser.submit("main form", "principal", MARKUP);
        browser.find("#answer");
        assertThat(browser.find("[name=principal]").getDomProperty("value")).isEqualTo(MARKUP);
        browser.open("/audit?type=account.created");
        assertThat(browser.find("table").getText()).contains(MARKUP);
        assertThat(browser.count("main img")).isZero();
        logOut();
    }

    private void aUserCannotGrantARole() throws IOException {
        logIn(MARKUP, PASSWORD);
        assertThat(browser.find("nav").getText()).contains("Profile").doesNotContain("Accounts", "Rules", "Audit");
        browser.open("/accounts");
        assertThat(browser.find("h1").getText()).isEqualTo("Not permitted");
        browser.inspect("refused");

        // The request that an admin's button sends, with this user's own cookie and CSRF token.
        browser.open("/profile");
        String answer = (String) browser.driver.executeScript("""
                const body = new URLSearchParams({do: 'GrantRole', role: 'admin', csrf: document.querySelector('[name=csrf]').value});
                return fetch('/accounts/alice', {method: 'POST', body}).then(async r => r.status + await r.text());
                """);
        assertThat(answer).startsWith("403").doesNotContain("out of date");
        String alice = server.tryLogIn("alice", NEW_PASSWORD, "").ok().text("/token");
        assertThat(server.call(alice, "GET /v1/auth/me").at("/roles").toString())
                .doesNotContain("admin");

        assertThat(browser.perform("ChangePassword", "current_password", PASSWORD, "new_password", NEW_PASSWORD))
                .contains("changed");
    }

    private void logIn(String name, String password) {
        browser.submit("form", "username", name, "password", password);
        assertThat(browser.find("#visitor").getDomProperty("textContent")).isEqualTo(name);
    }

    private void logOut() {
        browser.submit("form.visitor");
        browser.find("form[action='/login']");
    }
}
