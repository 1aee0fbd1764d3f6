/** A gRPC server interceptor, and call credentials for clients. */
module dev.postern.grpc {
    requires transitive dev.postern.registry;
    requires transitive io.grpc;
    requires static org.jspecify;

    exports dev.postern.grpc;
}
