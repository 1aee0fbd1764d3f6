package dev.postern.example.quickstart;

/** A route of the service, and the action that it stands for. */
record Route(String method, String path, String action) {
    static final Route ORDERS = new Route("GET", "/orders", "orders:read");
}
