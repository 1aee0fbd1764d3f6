package dev.postern.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.servlet.PosternFilter;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The servlet filter where Tomcat differs from Jetty. */
class TomcatTest {
    private final World world = new World();
    private final Tomcat tomcat = new Tomcat();

    @BeforeEach
    void start(@TempDir Path folder) throws LifecycleException {
        tomcat.setSilent(true);
        tomcat.setBaseDir(folder.toString());
        tomcat.setPort(0);
        tomcat.getConnector().setProperty("address", "127.0.0.1");
        Context context = tomcat.addContext("", folder.toString());
        context.addWelcomeFile("read");
        page(context, "/read", Jetty::echo);
        page(context, "/open", (request, response) -> {
            response.getWriter().print("half a page");
            request.getRequestDispatcher("/read").forward(request, response);
        });
        page(
                context,
                "/deploy",
                (request, response) -> request.getRequestDispatcher("/view?b=" + request.getParameter("a"))
                        .forward(request, response));
        page(
                context,
                "/view",
                (request, response) -> response.getWriter()
                        .print(request.getParameter("a")
                                + request.getParameter("b")
                                + request.getParameterMap().keySet()));
        context.addServletContainerInitializer(
                (classes, servlets) ->
                        PosternFilter.of(world.auth, World.routes("/")).addTo(servlets),
                null);
        tomcat.start();
    }

    private static void page(Context context, String path, Jetty.Page page) {
        Tomcat.addServlet(context, path, new HttpServlet() {
                    @Override
                    protected void service(HttpServletRequest request, HttpServletResponse response)
                            throws IOException, ServletException {
                        page.serve(request, response);
                    }
                })
                .addMapping(path);
    }

    @AfterEach
    void stop() throws LifecycleException {
        tomcat.stop();
        tomcat.destroy();
        world.close();
        // Tomcat leaves these behind, and the next one would make the folder again.
        System.clearProperty("catalina.home");
        System.clearProperty("catalina.base");
    }

    private String post(String path, String... headers) throws Exception {
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create("http://127.0.0.1:" + tomcat.getConnector().getLocalPort() + path))
                .POST(HttpRequest.BodyPublishers.ofString("a=1"))
                .header("Content-Type", "application/x-www-form-urlencoded");
        HttpResponse<String> response = HttpClient.newHttpClient()
                .send(
                        (headers.length == 0 ? request : request.headers(headers)).build(),
                        HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body();
    }

    @Test
    void aWelcomeFileNeedsWhatItsOwnRouteDoes() throws Exception {
        assertThat(post("/")).startsWith("401");
        assertThat(post("/", "Authorization", "Bearer " + world.token("reader")))
                .isEqualTo("200 alice a=1");
    }

    @Test
    void aForwardIsRefusedProperlyAfterThePageHasBegunToWrite() throws Exception {
        assertThat(post("/open")).startsWith("401 {");
    }

    @Test
    void aSignedFormIsJoinedByTheParametersOfAForward() throws Exception {
        assertThat(post(
                        "/deploy",
                        "postern-signatures",
                        world.approve("/deploy", "a=1").toHeader()))
                .isEqualTo("200 11[b, a]");
    }
}
