package dev.postern.example.identity;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.postern.AuthRequest;
import dev.postern.RefusedException;
import dev.postern.example.identity.api.ApiCall;
import dev.postern.example.identity.api.ApiException;
import dev.postern.example.identity.api.Messages;
import dev.postern.example.identity.api.Operation;
import dev.postern.example.identity.api.Operations;
import dev.postern.example.identity.api.RequestLog;
import dev.postern.grpc.PosternInterceptor;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Routes;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import io.grpc.stub.ServerCalls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.KeyManager;

/** Serves every operation over gRPC, with TLS. */
final class GrpcListener {
    private static final int THREADS = 32;
    private static final int MAX_QUEUED = 4096;
    // Beyond gRPC's own limit, which it varies by a tenth, and the grace period after that.
    private static final Duration HARD_AGE_LIMIT = Duration.ofMinutes(70);

    private final AuthRegistry auth;
    private final InstantSource clock;
    private final PosternInterceptor guard;
    private final Server server;
    // gRPC takes a listening socket of ours only with event loops of ours.
    private final EventLoopGroup network =
            new MultiThreadIoEventLoopGroup(new DefaultThreadFactory("identity-grpc", true), NioIoHandler.newFactory());
    private final ThreadPoolExecutor threads =
            new ThreadPoolExecutor(THREADS, THREADS, 1, TimeUnit.MINUTES, new ArrayBlockingQueue<>(MAX_QUEUED));

    GrpcListener(
            InetSocketAddress address,
            int maxConnections,
            KeyManager[] identity,
            AuthRegistry auth,
            RequestLog requestLog,
            InstantSource clock) {
        this.auth = auth;
        this.clock = clock;
        Routes.Builder routes = Routes.builder();
        Map<String, ServerServiceDefinition.Builder> services = new LinkedHashMap<>();
        for (Operation<?, ?> operation : Operations.all()) {
            routes.add("/" + operation.method().getFullMethodName(), variables -> operation.access());
            bind(
                    operation,
                    services.computeIfAbsent(
                            requireNonNull(operation.method().getServiceName()), ServerServiceDefinition::builder));
        }
        guard = PosternInterceptor.of(auth, routes.build());
        NettyServerBuilder builder = NettyServerBuilder.forAddress(
                        address,
                        TlsServerCredentials.newBuilder().keyManager(identity).build())
                .channelFactory(() -> GrpcConnectionLimit.listeningSocket(maxConnections, HARD_AGE_LIMIT))
                .bossEventLoopGroup(network)
                .workerEventLoopGroup(network)
                .executor(threads)
                .intercept(guard)
                .intercept(new GrpcLoggingInterceptor(requestLog, guard)) // The last one runs first.
                .maxInboundMessageSize(Messages.MAX_BYTES)
                .maxConcurrentCallsPerConnection(64)
                .handshakeTimeout(10, TimeUnit.SECONDS)
                .maxConnectionIdle(5, TimeUnit.MINUTES)
                .maxConnectionAge(1, TimeUnit.HOURS)
                .maxConnectionAgeGrace(1, TimeUnit.MINUTES);
        services.values().forEach(service -> builder.addService(service.build()));
        server = builder.build();
    }

    private <Q extends Message, A extends Message> void bind(
            Operation<Q, A> operation, ServerServiceDefinition.Builder service) {
        service.addMethod(operation.method(), ServerCalls.asyncUnaryCall((request, answers) -> {
            try {
                ApiCall call = PosternInterceptor.admission()
                        .map(admitted -> ApiCall.admitted(auth, clock, admitted))
                        .orElseGet(() -> ApiCall.open(
                                auth, clock, guard.requestTo(operation.name()).build()));
                answers.onNext(operation.invoke(call, request));
                answers.onCompleted();
            } catch (RefusedException refused) {
                answers.onError(guard.failureOf(AuthRequest.to(operation.name()).build(), refused.error()));
            } catch (RuntimeException e) {
                answers.onError(statusOf(ApiException.of(e, auth)).asRuntimeException());
            }
        }));
    }

    private static Status statusOf(ApiException failure) {
        Status status = switch (failure.status()) {
            case 400 -> Status.INVALID_ARGUMENT;
            case 404 -> Status.NOT_FOUND;
            case 409 -> Status.FAILED_PRECONDITION;
            case 503 -> Status.UNAVAILABLE;
            default -> Status.INTERNAL;
        };
        return status.withDescription(failure.message());
    }

    void start() throws IOException {
        server.start();
    }

    int port() {
        return server.getPort();
    }

    void refuseNewCalls() {
        server.shutdown();
    }

    /** Waits up to the grace period for calls in progress, and then cancels them. */
    void stop(Duration grace) {
        try {
            server.awaitTermination(grace.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            server.shutdownNow();
            threads.shutdown();
            network.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
        }
    }
}
