package dev.postern.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.registry.Access;
import dev.postern.registry.Routes;
import dev.postern.servlet.ServletMapping;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.jetty.ee11.servlet.ErrorPageErrorHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ServletTest {
    private static final String FORM = "application/x-www-form-urlencoded";

    private final World world = new World();
    private final String[] boss = {"Authorization", "Bearer " + world.token("boss")};

    @AfterEach
    void close() {
        world.close();
    }

    @Test
    void theCallerShowsThroughTheServletApi() throws Exception {
        try (Web web = Jetty.start(
                world,
                (request, response) -> response.getWriter()
                        .print(request.getUserPrincipal().getName()
                                + Stream.of("boss", "reader", "**", "*", "other")
                                        .map(request::isUserInRole)
                                        .toList()),
                context -> {})) {
            assertThat(web.post("/read", "", null, boss)).isEqualTo("alice[true, true, true, false, false]");
        }
    }

    @Test
    void anApprovalIsSpentOnceThoughItsRequestIsDispatchedAgain() throws Exception {
        Jetty.Page page = (request, response) -> {
            if (request.getDispatcherType() == DispatcherType.REQUEST) {
                request.setAttribute("seen", List.of(request.getParameterValues("a")));
                AsyncContext async = request.startAsync();
                async.start(async::dispatch);
            } else if (request.getDispatcherType() == DispatcherType.ASYNC) {

                response.sendError(409);
            } else {
                response.setStatus(200);
                response.setCharacterEncoding("UTF-8");
                response.getWriter().print(request.getRemoteUser() + " " + request.getAttribute("seen"));
            }
        };
        try (Web web = Jetty.start(world, page, context -> {
            ErrorPageErrorHandler errors = new ErrorPageErrorHandler();
            errors.addErrorPage(409, "/admin");
            context.setErrorHandler(errors);
        })) {
            String[] approval = {
                "Content-Type",
                FORM,
                "postern-signatures",
                world.approve("/deploy?a=1", "a=b+%C3%A9").toHeader()
            };

            assertThat(web.post("/deploy?a=1", "a=b+%C3%A9", null, approval)).isEqualTo("quorum [1, b é]");
            assertThat(world.events).hasSize(1);
            assertThat(web.post("/deploy?a=1", "a=b+%C3%A9", null, approval)).isEqualTo("unauthenticated");
        }
    }

    @Test
    void aForwardIsNoWayIntoARouteThatNeedsMore() throws Exception {
        try (Web web = Jetty.start(world, ServletTest::forward, context -> {})) {
            assertThat(web.post("/read?to=/view", "", null, boss)).isEqualTo("alice ");
            assertThat(web.post("/open?to=/read", "", null, boss)).isEqualTo("alice ");
            assertThat(web.post("/open?to=/read", "", null)).isEqualTo("unauthenticated");
            assertThat(web.post("/read?to=/admin", "", null, boss)).isEqualTo("unauthenticated");
            assertThat(web.post("/read?to=/x/../admin", "", null, boss)).isEqualTo("unauthenticated");
        }
    }

    @Test
    void aBodyThatAnEarlierFilterTookDoesNotPassForNone() throws Exception {
        jakarta.servlet.Filter greedy = (request, response, chain) -> {
            request.getParameter("a");
            chain.doFilter(request, response);
        };
        try (Web web = Jetty.start(
                world, Jetty::echo, context -> context.addFilter(greedy, "/*", EnumSet.of(DispatcherType.REQUEST)))) {
            assertThat(web.post(
                            "/deploy",
                            "a=unsigned",
                            null,
                            "Content-Type",
                            FORM,
                            "postern-signatures",
                            world.approve("/deploy", "").toHeader()))
                    .isEqualTo("bad_request");
        }
    }

    @Test
    void anIncludeLeavesItsCallerWithTheActionOfItsOwnRoute() throws Exception {
        Jetty.Page page = (request, response) -> {
            if (request.getDispatcherType() == DispatcherType.REQUEST) {
                request.getRequestDispatcher("/read").include(request, response);
            }
            response.getWriter()
                    .print(ServletMapping.admission(request)
                                    .orElseThrow()
                                    .request()
                                    .action() + " ");
        };
        Routes routes = Routes.builder()
                .action("/read", "read")
                .add("/notes", path -> Access.to("notes:delete").authorizedByHandler())
                .build();
        try (Web web = Jetty.start(world, routes, page, context -> {})) {
            assertThat(web.post("/notes", "", null, boss)).isEqualTo("read notes:delete ");
        }
    }

    @Test
    void aPostIsNotForwardedPastTheRouteThatGuardsAPage() throws Exception {
        Routes routes =
                Routes.builder().open("/open").action("GET /pages/**", "read").build();
        try (Web web = Jetty.start(world, routes, ServletTest::forward, context -> {})) {
            assertThat(web.post("/open?to=/pages/report", "", null)).isEqualTo("unauthenticated");
            assertThat(web.post("/open?to=/pages/report", "", null, boss)).isEqualTo("alice ");
        }
    }

    @Test
    void anApprovalNamesTheUrlThatWasSentAndNotWhereItIsForwarded() throws Exception {
        try (Web web = Jetty.start(world, ServletTest::forward, context -> {})) {
            String sent = "/open?to=/deploy?a%3D1&force=true";

            assertThat(web.post(
                            sent,
                            "x",
                            null,
                            "postern-signatures",
                            world.approve("/deploy?a=1", "x").toHeader()))
                    .isEqualTo("unauthenticated");
            assertThat(web.post(
                            sent,
                            "x",
                            null,
                            "postern-signatures",
                            world.approve(sent, "x").toHeader()))
                    .isEqualTo("quorum x");
        }
    }

    private static void forward(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        if (request.getDispatcherType() == DispatcherType.REQUEST) {
            request.getRequestDispatcher(request.getParameter("to")).forward(request, response);
        } else {
            Jetty.echo(request, response);
        }
    }

    @Test
    void aFilterThatRewritesByForwardingDoesNotOpenWhatHasNoRoute() throws Exception {
        jakarta.servlet.Filter rewrite = (request, response, chain) -> request.getRequestDispatcher(
                        ((HttpServletRequest) request).getRequestURI().substring("/v1".length()))
                .forward(request, response);
        Routes routes = Routes.builder().action("/deploy", "deploy").build();
        try (Web web = Jetty.start(
                world,
                routes,
                Jetty::echo,
                context -> context.addFilter(rewrite, "/v1/*", EnumSet.of(DispatcherType.REQUEST)))) {
            assertThat(web.post("/v1/forgotten", "", null)).isEqualTo("unauthorized");
            assertThat(web.post(
                            "/v1/deploy?a=1",
                            "x",
                            null,
                            "postern-signatures",
                            world.approve("/v1/deploy?a=1", "x").toHeader()))
                    .isEqualTo("quorum x");
        }
    }
}
