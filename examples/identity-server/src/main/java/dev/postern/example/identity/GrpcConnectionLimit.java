package dev.postern.example.identity;

import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import io.grpc.netty.shaded.io.netty.channel.ServerChannel;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioServerSocketChannel;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes each connection beyond a limit as soon as it is accepted. gRPC's own transport filters come too late, since
 * they see only connections that have finished the TLS handshake.
 *
 * <p>It also closes each connection at a fixed age. Once gRPC has begun to shut an idle connection down, its own age
 * limit no longer applies, and it waits for ever for a call that began at that moment.
 */
final class GrpcConnectionLimit extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.identity");
    private static final long WARNING_INTERVAL = TimeUnit.MINUTES.toNanos(1);

    private final int limit;
    private final Duration maxAge;
    private final Semaphore free;
    // Used only on the listening socket's thread.
    private long lastWarning = System.nanoTime() - WARNING_INTERVAL;

    private GrpcConnectionLimit(int limit, Duration maxAge) {
        this.maxAge = maxAge;
        this.limit = limit;
        free = new Semaphore(limit);
    }

    static ServerChannel listeningSocket(int limit, Duration maxAge) {
        ServerChannel socket = new NioServerSocketChannel();
        socket.pipeline().addLast(new GrpcConnectionLimit(limit, maxAge));
        return socket;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
        Channel connection = (Channel) accepted;
        if (free.tryAcquire()) {
            Future<?> deadline =
                    context.executor().schedule(() -> abort(connection), maxAge.toNanos(), TimeUnit.NANOSECONDS);
            var unused = connection.closeFuture().addListener(closed -> {
                deadline.cancel(false);
                free.release();
            });
            context.fireChannelRead(connection);
            return;
        }
        // It has no event loop yet, which close() would need.
        connection.unsafe().closeForcibly();
        if (System.nanoTime() - lastWarning >= WARNING_INTERVAL) {
            lastWarning = System.nanoTime();
            LOG.warn("gRPC has {} connections and refuses more; grpc_connections sets this limit", limit);
        }
    }

    /** Bypasses the pipeline, where gRPC would turn a close into another wait for the open calls. */
    private static void abort(Channel connection) {
        connection.eventLoop().execute(() -> connection.unsafe().close(connection.newPromise()));
    }
}
