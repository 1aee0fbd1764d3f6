package dev.postern.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.postern.AuthRequest;
import dev.postern.Decision;
import dev.postern.Environment;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.httpsig.RequestSigner;
import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Composition;
import dev.postern.registry.Passage;
import dev.postern.registry.ProviderConfig;
import dev.postern.registry.Rule;
import dev.postern.servlet.ServletMapping;
import dev.postern.session.Sessions;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import dev.postern.spring.Action;
import dev.postern.spring.PosternSecurity;
import dev.postern.testkit.MovableClock;
import dev.postern.testkit.TestIssuer;
import dev.postern.webhook.WebhookSigner;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.servlet.filter.OrderedFormContentFilter;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AnonymousAuthenticationFilter;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Webhooks and message signatures beside other providers, and through a real server. */
class SignedRequestsTest {
    private static final Secret SECRET = Secret.of("s".repeat(32));
    // No encoder would write it like this.
    private static final String FORM = "text=caf%c3%a9%20au+lait&b=~&text2&b=%2a";

    private final MovableClock clock = MovableClock.at("2030-01-01T00:00:00Z");
    private final WebhookSigner slack = WebhookSigner.of("slack", SECRET).withClock(clock);
    private final RequestSigner partner =
            RequestSigner.ofSecret("partner", SECRET).withClock(clock);
    private final AuthRegistry.Builder builder = AuthRegistry.builder()
            .variables(Map.of())
            .environment(Environment.STAGING)
            .clock(clock)
            .auditSink(event -> {})
            .provider(
                    ProviderConfig.ofType("httpsig").with("keys", List.of(Map.of("id", "partner", "secret", SECRET))));

    @EnableAutoConfiguration
    @RestController
    static class Hooks {
        private final AtomicBoolean hasFailed = new AtomicBoolean();

        @Action("notify")
        @RequestMapping("/form")
        String form(@RequestParam("text") String text, @RequestBody byte[] body, HttpServletRequest request) {
            return text.equals("café au lait") + " " + List.of(request.getParameterValues("b")) + " "
                    + new String(body, UTF_8);
        }

        @Action("notify")
        @RequestMapping("/flaky")
        String flaky() {
            if (!hasFailed.getAndSet(true)) {
                throw new IllegalStateException("The handler fails once");
            }
            return "done";
        }
    }

    private static String send(HttpRequest request) throws Exception {
        HttpResponse<String> response = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body();
    }

    @Test
    void aSpringHandlerGetsTheFormAndItsExactBytesAndARetryPassesAfterItHasFailed() throws Exception {
        try (AuthRegistry auth = builder.provider(ProviderConfig.ofType("webhook")
                                .with("scheme", "slack")
                                .with("secret", SECRET))
                        .build();
                ConfigurableApplicationContext context = new SpringApplicationBuilder(Hooks.class)
                        .initializers(it -> it.getBeanFactory().registerSingleton("auth", auth))
                        .run("--spring.main.banner-mode=off", "--server.address=127.0.0.1", "--server.port=0")) {
            Function<String, HttpRequest.Builder> to = path -> HttpRequest.newBuilder(URI.create(
                            "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + path))
                    .header("Content-Type", "application/x-www-form-urlencoded");
            byte[] form = FORM.getBytes(UTF_8);

            assertThat(send(slack.sign(to.apply("/form").build(), form))).isEqualTo("200 true [~, *] " + FORM);
            assertThat(send(partner.sign(
                            to.apply("/form?b=é#top")
                                    .POST(HttpRequest.BodyPublishers.noBody())
                                    .build(),
                            form)))
                    .startsWith("200 true [é, ~, *] ")
                    .endsWith(FORM);
            assertThat(send(partner.sign(
                            to.apply("/form")
                                    .PUT(HttpRequest.BodyPublishers.noBody())
                                    .build(),
                            form)))
                    .isEqualTo("200 true [~, *] " + FORM);

            clock.advance(Duration.ofSeconds(1));
            assertThat(send(slack.sign(to.apply("/flaky").build(), form))).startsWith("500");
            clock.advance(Duration.ofSeconds(1));
            assertThat(send(slack.sign(to.apply("/flaky").build(), form))).isEqualTo("200 done");
            assertThat(send(partner.sign(to.apply("/flaky").build()))).isEqualTo("200 done");
        }
    }

    @EnableWebSecurity
    static class Chain {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, PosternSecurity postern) throws Exception {
            return http.addFilterBefore(postern.filter(), AnonymousAuthenticationFilter.class)
                    .csrf(csrf -> csrf.ignoringRequestMatchers("/form"))
                    .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                    .build();
        }

        @Bean
        OrderedFormContentFilter formsAfterTheChain() {
            OrderedFormContentFilter filter = new OrderedFormContentFilter();
            filter.setOrder(0);
            return filter;
        }

        @Bean
        FilterRegistrationBean<Filter> registration(@Qualifier("springSecurityFilterChain") Filter chain) {
            FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(chain);
            registration.setOrder(-100);
            return registration;
        }
    }

    @Test
    void signedFormsPassThroughSpringSecuritysChain() throws Exception {
        try (AuthRegistry auth = builder.build();
                ConfigurableApplicationContext context = new SpringApplicationBuilder(Hooks.class, Chain.class)
                        .initializers(it -> it.getBeanFactory().registerSingleton("auth", auth))
                        .run(
                                "--spring.main.banner-mode=off",
                                "--server.address=127.0.0.1",
                                "--server.port=0",
                                "--postern.guard=spring-security")) {
            URI url = URI.create(
                    "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/form");
            for (String method : List.of("POST", "PUT")) {
                HttpRequest request = HttpRequest.newBuilder(url)
                        .header("Content-Type", "application/x-www-form-urlencoded")
                        .method(method, HttpRequest.BodyPublishers.noBody())
                        .build();

                assertThat(send(partner.sign(request, FORM.getBytes(UTF_8)))).isEqualTo("200 true [~, *] " + FORM);
            }
        }
    }

    @Test
    void aSignedGetOverHttp2MayNameAContentTypeWithoutHavingABody() {
        MockHttpServletRequest request = new MockHttpServletRequest("GET", "/orders");
        request.setProtocol("HTTP/2.0");
        request.setContentType("application/json");
        partner.headers(HttpCall.of("GET", URI.create("http://localhost/orders"), Map.of()), new byte[0])
                .forEach(request::addHeader);

        try (AuthRegistry auth = builder.build()) {
            assertThat(ServletMapping.of(auth).check(request, Optional.of(Access.to("read"))))
                    .isInstanceOf(Passage.Admitted.class);
        }
    }

    private AuthRequest signed(String action) {
        URI url = URI.create("https://api.example.com/orders");
        Map<String, List<String>> headers = new HashMap<>();
        partner.headers(HttpCall.of("GET", url, Map.of()), new byte[0])
                .forEach((name, value) -> headers.put(name, List.of(value)));
        return AuthRequest.to(action).http(HttpCall.of("GET", url, headers)).build();
    }

    @Test
    void aSignatureAndATokenCanBothBeRequiredAndABadTokenSpendsNoNonce() {
        try (TestIssuer issuer = TestIssuer.start(clock);
                AuthRegistry auth = builder.provider(issuer.provider("orders").named("sso"))
                        .composition(Composition.all().principalFrom("sso"))
                        .build()) {
            auth.awaitReady(Duration.ofSeconds(60));
            AuthRequest signed = signed("read");
            String token = issuer.token("alice", "orders").sign();
            Function<String, Decision> with =
                    bearer -> auth.check(signed.toBuilder().bearer(bearer).build());

            assertThat(auth.check(signed).outcome()).isEqualTo(Outcome.UNAUTHENTICATED);
            assertThat(auth.check(AuthRequest.to("read").bearer(token).build()).outcome())
                    .isEqualTo(Outcome.UNAUTHENTICATED);
            assertThat(with.apply(issuer.token("alice", "billing").sign()).outcome())
                    .isEqualTo(Outcome.UNAUTHENTICATED);
            assertThat(((Decision.Allowed) with.apply(token)).context().principal())
                    .isEqualTo("alice");
            assertThat(((Decision.Denied) with.apply(token)).error().reason()).isEqualTo(Reason.REPLAYED);
        }
    }

    @Test
    void aSignatureIsSpentEvenIfAnEarlierProviderAdmitsTheRequest() {
        try (TestIssuer issuer = TestIssuer.start(clock);
                AuthRegistry auth = AuthRegistry.builder()
                        .variables(Map.of())
                        .environment(Environment.STAGING)
                        .clock(clock)
                        .provider(issuer.provider("orders"))
                        .provider(ProviderConfig.ofType("httpsig")
                                .with("keys", List.of(Map.of("id", "partner", "secret", SECRET))))
                        .rule(Rule.allow("readers")
                                .forPrincipals("alice", "partner")
                                .onActions("read"))
                        .build()) {
            auth.awaitReady(Duration.ofSeconds(60));
            AuthRequest signed = signed("read");
            Function<String, Outcome> as = name -> auth.check(signed.toBuilder()
                            .bearer(issuer.token(name, "orders").sign())
                            .build())
                    .outcome();

            assertThat(as.apply("alice")).isEqualTo(Outcome.ALLOWED);
            assertThat(((Decision.Denied) auth.check(signed)).error().reason()).isEqualTo(Reason.REPLAYED);
            assertThat(as.apply("alice")).isEqualTo(Outcome.ALLOWED);

            AuthRequest other = signed("read");
            assertThat(auth.check(other.toBuilder()
                                    .bearer(issuer.token("bob", "orders").sign())
                                    .build())
                            .outcome())
                    .isEqualTo(Outcome.UNAUTHORIZED);
            assertThat(auth.check(other).outcome()).isEqualTo(Outcome.ALLOWED);
        }
    }

    @Test
    void aSignatureIsSpentIfASessionTakesTheRequestPastTheThrottle() {
        try (TestIssuer issuer = TestIssuer.start(clock);
                AuthRegistry auth = builder.provider(issuer.provider("orders").named("sso"))
                        .provider(ProviderConfig.ofType("session").with("exchange_from", "sso"))
                        .set("throttle", Map.of("failures", "1/m"))
                        .build()) {
            auth.awaitReady(Duration.ofSeconds(60));
            AuthRequest login = AuthRequest.to("login")
                    .bearer(issuer.token("alice", "orders").sign())
                    .build();
            String session = auth.provider(Sessions.class)
                    .exchange(Actor.of(((Decision.Allowed) auth.check(login)).context(), login))
                    .secret()
                    .reveal();
            AuthRequest signed = signed("read");
            AuthRequest throttled =
                    signed.toBuilder().source(InetAddress.getLoopbackAddress()).build();
            auth.check(AuthRequest.to("read")
                    .source(InetAddress.getLoopbackAddress())
                    .bearer("a.b.c")
                    .build());

            assertThat(auth.check(throttled).outcome()).isEqualTo(Outcome.THROTTLED);
            assertThat(((Decision.Allowed) auth.check(
                                    throttled.toBuilder().bearer(session).build()))
                            .context()
                            .principal())
                    .isEqualTo("alice");
            assertThat(auth.check(signed))
                    .isInstanceOfSatisfying(
                            Decision.Denied.class,
                            denied -> assertThat(denied.error().reason()).isEqualTo(Reason.REPLAYED));
        }
    }

    @Test
    void aSignedRequestCannotBeExchangedForASession() {
        try (AuthRegistry auth = builder.provider(
                        ProviderConfig.ofType("session").with("exchange_from", "httpsig"))
                .build()) {
            AuthRequest request = signed("login");
            Actor caller = Actor.of(((Decision.Allowed) auth.check(request)).context(), request);

            assertThatThrownBy(() -> auth.provider(Sessions.class).exchange(caller))
                    .isInstanceOf(RefusedException.class);
        }
    }

    public static final class OwnWebhooks implements AuthProviderFactory {
        @Override
        public String type() {
            return "webhook";
        }

        @Override
        public AuthProvider create(Settings settings, ProviderContext context) {
            throw settings.error("has reached the application's factory");
        }
    }

    @Test
    void anApplicationsOwnTypeOfTheSameNameIsStillTheOneThatIsUsed(@TempDir Path folder) throws IOException {
        Files.writeString(
                Files.createDirectories(folder.resolve("META-INF/services"))
                        .resolve(AuthProviderFactory.class.getName()),
                OwnWebhooks.class.getName());
        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader withOwn =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, usual)) {
            Thread.currentThread().setContextClassLoader(withOwn);

            assertThatThrownBy(() ->
                            builder.provider(ProviderConfig.ofType("webhook")).validate())
                    .hasMessageContaining("the application's factory");
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }
}
