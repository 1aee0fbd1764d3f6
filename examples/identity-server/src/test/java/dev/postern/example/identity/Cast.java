package dev.postern.example.identity;

import static dev.postern.example.identity.TestServer.PASSWORD;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** The callers and the things that one row of the access table needs. Each is made when it is first asked for. */
final class Cast {
    private static final AtomicInteger COUNT = new AtomicInteger();

    private final TestServer server;
    private final String root;
    private final int number = COUNT.incrementAndGet();
    private final Map<String, String> made = new HashMap<>();

    Cast(TestServer server, String root) {
        this.server = server;
        this.root = root;
    }

    /** The bearer token of a kind of caller. */
    String tokenOf(String kind) {
        return switch (kind) {
            case "user", "owner", "grantee", "admin" -> once(kind + "'s token", () -> server.logIn(get(kind)));
            case "session" ->
                once(
                        "session",
                        () -> server.call(
                                        "",
                                        "POST /sessions",
                                        "{'username':'" + get("user") + "','password':'" + PASSWORD + "'}")
                                .ok()
                                .text("/token"));
            case "service" -> once("service's token", () -> server.tokenOf(root, get("service")));
            case "key" -> once(kind, () -> key("{}").text("/key"));
            case "narrow" ->
                once(
                        kind,
                        () -> key("{'roles':['admin'],'actions':['accounts:list']}")
                                .text("/key"));
            case "adminkey" -> once(kind, () -> key("{'roles':['admin']}").text("/key"));
            default -> throw new IllegalArgumentException(kind);
        };
    }

    /** The value of a {@code $variable} in the table. */
    String get(String variable) {
        String name = variable + number;
        return once("$" + variable, () -> switch (variable) {
            case "user" -> server.addPerson(root, name, "user");
            case "owner", "grantee" -> server.addPerson(root, name);
            case "admin" -> server.addPerson(root, name, "admin");
            case "service" -> service(name);
            case "fresh" -> name;
            case "password" -> PASSWORD;
            case "token" -> tokenOf("user");
            case "jti" -> server.tryLogIn(get("user"), PASSWORD, "").ok().text("/jti");
            case "sid" -> server.call(tokenOf("session"), "GET /sessions").ok().text("/items/0/id");
            case "keyid" -> key("{}").text("/info/id");
            case "rule" ->
                server.call(
                                root,
                                "POST /v1/policy/rules",
                                "{'id':'" + name + "','effect':'deny','principals':['nobody']}")
                        .ok()
                        .text("/id");
            default -> throw new IllegalArgumentException(variable);
        });
    }

    private String service(String name) {
        server.call(root, "POST /v1/accounts", "{'username':'" + name + "','account_type':'system'}")
                .ok();
        String path = "/v1/accounts/" + name + "/pgcreds";
        server.call(
                        root,
                        "PUT " + path,
                        "{'host':'h','database':'d','username':'u','password':'p','owner_id':'" + get("owner") + "'}")
                .ok();
        server.call(root, "POST " + path + "/grants", "{'grantee_id':'" + get("grantee") + "'}")
                .ok();
        return name;
    }

    private Reply key(String terms) {
        return server.call(root, "POST /v1/apikeys", terms).ok();
    }

    private String once(String name, Supplier<String> make) {
        if (!made.containsKey(name)) {
            made.put(name, make.get());
        }
        return made.get(name);
    }
}
