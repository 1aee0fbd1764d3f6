/** A Jakarta Servlet filter. */
module dev.postern.servlet {
    requires transitive dev.postern.registry;
    requires transitive jakarta.servlet;
    requires static org.jspecify;

    exports dev.postern.servlet;
}
