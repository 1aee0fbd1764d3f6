package dev.postern.webflux;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthError;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Watch;
import dev.postern.spring.PosternWebFilter;
import dev.postern.spring.RegistryCustomizer;
import dev.postern.testkit.MovableClock;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.util.ClassUtils;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.reactive.CorsWebFilter;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.config.CorsRegistry;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.reactive.handler.SimpleUrlHandlerMapping;
import org.springframework.web.reactive.socket.CloseStatus;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class HandlersTest {
    private static final String ORIGIN = "https://app.example.com";
    private static App app;

    @Import(Orders.class)
    static class Documented implements WebFluxConfigurer {
        @Override
        public void addCorsMappings(CorsRegistry registry) {
            registry.addMapping("/orders").allowedOrigins(ORIGIN);
        }

        @Bean
        CorsWebFilter cors() {
            CorsConfiguration allowed = new CorsConfiguration().applyPermitDefaultValues();
            allowed.setAllowedOrigins(List.of(ORIGIN));
            return new CorsWebFilter(exchange -> allowed) {
                @Override
                public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
                    return exchange.getRequest().getPath().value().equals("/me")
                            ? super.filter(exchange, chain)
                            : chain.filter(exchange);
                }
            };
        }

        @Bean
        WebFilter rewrite() {
            return (exchange, chain) -> chain.filter(
                    Optional.ofNullable(exchange.getRequest().getQueryParams().getFirst("to"))
                            .map(path -> exchange.mutate()
                                    .request(request -> request.path(path))
                                    .build())
                            .orElse(exchange));
        }

        @Bean
        RouterFunction<ServerResponse> functions() {
            return RouterFunctions.route()
                    .GET(
                            "/me",
                            request -> PosternWebFilter.admission()
                                    .flatMap(admitted -> ServerResponse.ok()
                                            .bodyValue(admitted.caller().principal())))
                    .GET("/unrouted", request -> ServerResponse.ok().bodyValue("secret"))
                    .build();
        }

        @Bean
        HandlerMapping sockets(AuthRegistry auth) {
            WebSocketHandler live = session -> PosternWebFilter.admission().flatMap(admitted -> {
                Mono<AuthError> ended = Mono.create(sink -> {
                    Watch watch = auth.watch(admitted.caller(), sink::success);
                    sink.onDispose(watch::close);
                });
                return session.send(Flux.just("hello")
                                .concatWith(Flux.never())
                                .map(session::textMessage)
                                .takeUntilOther(ended))
                        .then(session.close(CloseStatus.POLICY_VIOLATION));
            });
            return new SimpleUrlHandlerMapping(Map.of("/live", live), -1);
        }
    }

    @BeforeAll
    static void start() {
        app = new App(
                Documented.class,
                "spring.webflux.hiddenmethod.filter.enabled=true",
                "management.server.port=0",
                "management.server.address=127.0.0.1",
                "management.endpoints.web.exposure.include=health,metrics",
                "postern.routes[0].path=/me",
                "postern.routes[0].action=read",
                "postern.routes[1].path=/live",
                "postern.routes[1].action=read",
                "postern.routes[2].path=/actuator/health",
                "postern.routes[2].open=true",
                "postern.routes[3].path=/v3/api-docs",
                "postern.routes[3].open=true",
                "postern.rules[0].id=own",
                "postern.rules[0].effect=allow",
                "postern.rules[0].actions[0]=edit",
                "postern.rules[0].owner_matches_subject=true");
    }

    @AfterAll
    static void stop() {
        app.close();
    }

    @Test
    void theStarterBringsNoServletApi() {
        assertThat(ClassUtils.isPresent("jakarta.servlet.Filter", null)).isFalse();
        assertThat(ClassUtils.isPresent("org.springframework.web.servlet.DispatcherServlet", null))
                .isFalse();
    }

    @Test
    void anActionIsDecidedAndAuditedOnce() {
        app.events.clear();
        assertThat(app.call("GET /orders", app.token("clerk"))).isEqualTo("200 Orders for clerk");
        assertThat(app.events).hasSize(1);
        assertThat(app.call("GET /orders", "")).startsWith("401").contains("missing_credential");
        assertThat(app.call("GET /orders", app.token("guest"))).startsWith("403");
        assertThat(app.call("GET /", "forged")).isEqualTo("200 Hello, stranger");
    }

    @Test
    void theResourceComesFromEachRequestsPath() {
        for (String id : List.of("first", "second")) {
            app.events.clear();
            assertThat(app.call("GET /orders/" + id, app.token("boss"))).isEqualTo("200 " + id + " for boss");
            assertThat(app.events)
                    .singleElement()
                    .satisfies(event -> assertThat(event.fields().toString()).contains(id));
        }
    }

    @Test
    void aMissingScopeIsNamedInTheChallenge() {
        assertThat(app.send("GET /export", app.token("clerk")).headers().allValues("WWW-Authenticate"))
                .anyMatch(challenge -> challenge.contains("orders.export"));
        assertThat(app.call(
                        "GET /export",
                        app.issuer
                                .token("clerk", "orders")
                                .claim("roles", List.of("clerk"))
                                .claim("scope", "orders.export")
                                .sign()))
                .isEqualTo("200 exported");
    }

    @Test
    void aFailedResourceCheckIsAnsweredAheadOfTheExceptionHandlers() {
        assertThat(app.call("GET /notes/alice", app.token("alice"))).isEqualTo("200 A note");
        assertThat(app.call("GET /notes/bob", app.token("alice")))
                .startsWith("403")
                .contains("forbidden");
    }

    @Test
    void whatHasNoRouteIsDenied() {
        assertThat(app.call("GET /me", app.token("clerk"))).isEqualTo("200 clerk");
        for (String path : List.of("/forgotten", "/unrouted", "/nowhere")) {
            assertThat(app.call("GET " + path, app.token("boss"))).startsWith("403");
        }
    }

    @Test
    void aRequestThatFitsNoHandlerGetsSpringsErrorAndIsAudited() {
        app.events.clear();
        assertThat(app.call("PUT /orders", "")).startsWith("405");
        assertThat(app.events)
                .singleElement()
                .satisfies(event -> assertThat(event.details()).containsEntry("path", "/orders"));
    }

    @Test
    void aLaterFilterCannotSendARequestPastTheGuard() {
        assertThat(app.call("GET /?to=/orders", "")).startsWith("401");
        assertThat(app.call("GET /?to=/orders", app.token("clerk"))).isEqualTo("200 Orders for clerk");
        assertThat(app.call("GET /orders?to=/export", app.token("clerk"))).startsWith("403");
        assertThat(app.call("GET /orders?to=/unrouted", app.token("boss"))).startsWith("403");
    }

    @Test
    void aFormsHiddenMethodChoosesTheHandler() {
        Function<String, String> delete = name -> app.call(
                app.request("POST /drafts", app.token(name), "Content-Type", "application/x-www-form-urlencoded")
                        .POST(HttpRequest.BodyPublishers.ofString("_method=DELETE")));

        assertThat(delete.apply("boss")).isEqualTo("200 deleted");
        assertThat(delete.apply("clerk")).startsWith("403");
    }

    @Test
    void denialsAndPreflightsHaveTheApplicationsCorsHeaders() {
        for (String path : List.of("/orders", "/me")) {
            HttpResponse<String> denial = app.send("GET " + path, "", "Origin", ORIGIN);
            HttpResponse<String> preflight =
                    app.send("OPTIONS " + path, "", "Origin", ORIGIN, "Access-Control-Request-Method", "GET");
            HttpResponse<String> admitted = app.send("GET " + path, app.token("clerk"), "Origin", ORIGIN);
            HttpResponse<String> foreign = app.send("GET " + path, "", "Origin", "https://other.example.com");

            assertThat(List.of(denial.statusCode(), admitted.statusCode(), foreign.statusCode()))
                    .containsExactly(401, 200, 401);
            assertThat(preflight.statusCode()).isIn(200, 204);
            assertThat(List.of(denial, preflight, admitted))
                    .allSatisfy(response -> assertThat(response.headers().allValues("Access-Control-Allow-Origin"))
                            .containsExactly(ORIGIN));
            assertThat(foreign.headers().allValues("Access-Control-Allow-Origin"))
                    .isEmpty();
        }
    }

    @Test
    void theManagementPortIsGuardedByTheRoutes() {
        String base = "http://127.0.0.1:" + app.context.getEnvironment().getProperty("local.management.port");

        assertThat(app.call(HttpRequest.newBuilder(URI.create(base + "/actuator/health"))))
                .startsWith("200");
        assertThat(app.call(HttpRequest.newBuilder(URI.create(base + "/actuator/metrics"))))
                .startsWith("403");
    }

    @Test
    void springdocShowsSchemesAndNoneOfPosternsParameters() {
        assertThat(app.call("GET /v3/api-docs", ""))
                .startsWith("200")
                .contains("\"bearer\"", "x-required-scopes")
                .doesNotContain("AuthContext", "ResourceCheck");
    }

    @Test
    void anIdleWebSocketClosesWhenItsCredentialEnds() throws Exception {
        MovableClock clock = MovableClock.at(Instant.now().toString());
        CompletableFuture<String> greeted = new CompletableFuture<>();
        CompletableFuture<Integer> closed = new CompletableFuture<>();
        RegistryCustomizer moved = builder -> builder.clock(clock);
        try (App timed = new App(
                Documented.class,
                context -> context.registerBean(RegistryCustomizer.class, () -> moved),
                "postern.routes[0].path=/live",
                "postern.routes[0].action=read")) {
            timed.client
                    .newWebSocketBuilder()
                    .header("Authorization", "Bearer " + timed.token("clerk"))
                    .buildAsync(URI.create("ws://127.0.0.1:" + timed.port() + "/live"), new WebSocket.Listener() {
                        @Override
                        public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
                            greeted.complete(text.toString());
                            socket.request(1);
                            return null;
                        }

                        @Override
                        public CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
                            closed.complete(status);
                            return null;
                        }
                    })
                    .join();
            assertThat(greeted.get(1, TimeUnit.MINUTES)).isEqualTo("hello");
            assertThat(closed).isNotDone();

            clock.advance(Duration.ofDays(2));

            assertThat(closed.get(1, TimeUnit.MINUTES)).isEqualTo(1008);
        }
    }

    @Test
    void theStepUpOfARouteThatCoversSomeOfAHandlersPathsHoldsOnThose() {
        try (App own = new App(
                Orders.class,
                "postern.routes[0].path=/{area}/7",
                "postern.routes[0].action=read",
                "postern.routes[0].acr[0]=gold")) {
            String gold = own.issuer
                    .token("clerk", "orders")
                    .claim("roles", List.of("clerk"))
                    .claim("acr", "gold")
                    .sign();

            assertThat(own.call("GET /orders/8", own.token("clerk"))).startsWith("200");
            assertThat(own.call("GET /orders/7", own.token("clerk"))).startsWith("401");
            assertThat(own.call("GET /orders/7", gold)).startsWith("200");
        }
    }
}
