package dev.postern.integration;

import static java.util.stream.Collectors.joining;

import dev.postern.registry.Routes;
import dev.postern.servlet.PosternFilter;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Objects;
import java.util.function.Consumer;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** Jetty with the servlet filter. It is as lax about paths as it can be made, so that only the filter stands guard. */
final class Jetty {
    private Jetty() {}

    interface Page {
        void serve(HttpServletRequest request, HttpServletResponse response) throws IOException, ServletException;
    }

    static void echo(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter()
                .print(Objects.requireNonNullElse(request.getRemoteUser(), "nobody") + " "
                        + request.getReader().lines().collect(joining()));
    }

    static Web start(World world, Page page, Consumer<ServletContextHandler> setUp) throws Exception {
        return start(world, World.routes("/"), page, setUp);
    }

    static Web start(World world, Routes routes, Page page, Consumer<ServletContextHandler> setUp) throws Exception {
        SslContextFactory.Server tls = new SslContextFactory.Server();
        tls.setSslContext(world.server.sslContext(world.ca));
        tls.setWantClientAuth(true);
        HttpConfiguration http = new HttpConfiguration();
        http.addCustomizer(new SecureRequestCustomizer(false));
        http.setUriCompliance(UriCompliance.UNSAFE);
        Server server = new Server(new QueuedThreadPool(6));
        ServerConnector connector = new ServerConnector(
                server, 1, 1, new SslConnectionFactory(tls, "http/1.1"), new HttpConnectionFactory(http));
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        ServletContextHandler context = new ServletContextHandler();
        context.getServletHandler().setDecodeAmbiguousURIs(true);
        context.addServlet(
                        new HttpServlet() {
                            @Override
                            protected void service(HttpServletRequest request, HttpServletResponse response)
                                    throws IOException, ServletException {
                                page.serve(request, response);
                            }
                        },
                        "/*")
                .setAsyncSupported(true);
        setUp.accept(context);
        context.addEventListener(new ServletContextListener() {
            @Override
            public void contextInitialized(ServletContextEvent event) {
                PosternFilter.of(world.auth, routes).addTo(event.getServletContext());
            }
        });
        server.setHandler(context);
        server.start();
        return new Web(world, connector.getLocalPort(), () -> LifeCycle.stop(server));
    }
}
