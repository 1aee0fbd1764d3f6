package dev.postern.fuzz;

import dev.postern.registry.HttpArrival;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Passage;
import dev.postern.registry.Routes;
import java.util.List;
import java.util.Map;

/** The service behind a proxy. */
final class Web {
    static final String PROXY = "10.0.0.5";
    static final List<String> FORMATS = List.of("nginx", "alb", "xfcc", "traefik", "haproxy", "caddy", "rfc9440");

    private static final Routes ROUTES = Routes.builder()
            .open("GET /health")
            .open("/public/**")
            .action("/public/admin", "read")
            .action("GET /orders/{id}", "read")
            .action("POST /deploy", "deploy")
            .action("/**", "read")
            .build();

    private final HttpMapping mapping;

    Web(String format) {
        mapping = HttpMapping.of(Service.everyProvider()
                .set(
                        "http",
                        Map.of(
                                "trusted_proxies", List.of("10.0.0.0/8", "fd00::/8"),
                                "address_header",
                                        format.equals("xfcc") || format.equals("rfc9440")
                                                ? "Forwarded"
                                                : "X-Forwarded-For",
                                "client_cert", Map.of("format", format, "header", "client-cert")))
                .build());
    }

    /** Decides a request's head: the method, the target and the host on one line, and then the headers. */
    Passage check(String head, String peer) {
        List<String> lines = List.of(head.split("\n", -1));
        String[] start = (lines.get(0) + "  ").split(" ", -1);
        HttpArrival arrival =
                HttpArrival.of(start[0], "https", start[2], start[1]).peer(peer);
        lines.stream()
                .skip(1)
                .map(line -> line.split(":", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> arrival.header(parts[0], parts[1]));
        return mapping.check(arrival, ROUTES.find(start[0], start[1].split("\\?", -1)[0]));
    }
}
