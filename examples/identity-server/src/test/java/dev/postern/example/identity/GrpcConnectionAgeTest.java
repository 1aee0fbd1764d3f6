package dev.postern.example.identity;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.example.identity.api.Operations;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Speaks HTTP/2 by hand, since no gRPC client begins a call after a GOAWAY. */
@Timeout(120)
class GrpcConnectionAgeTest {
    private static final int HEADERS = 1;
    private static final int SETTINGS = 4;
    private static final int PING = 6;
    private static final int GOAWAY = 7;
    private static final int ACK = 1;
    private static final int END_HEADERS = 4;

    private final MethodDescriptor<?, ?> method = Operations.named("Health").method();
    private final CountDownLatch called = new CountDownLatch(1);

    @Test
    void aCallThatBeginsDuringTheIdleShutdownDoesNotKeepItsConnectionForEver() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        EventLoopGroup network = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress(loopback, 0))
                .channelFactory(() -> GrpcConnectionLimit.listeningSocket(1, Duration.ofSeconds(8)))
                .bossEventLoopGroup(network)
                .workerEventLoopGroup(network)
                .maxConnectionIdle(1, TimeUnit.SECONDS)
                .addService(neverAnswering(method))
                .build()
                .start();
        try (Socket late = new Socket(loopback, server.getPort())) {
            callAfterGoAwayAndWaitForTheEnd(late);

            assertThat(called.getCount()).isZero();
            while (!isServed(loopback, server.getPort())) {
                Thread.sleep(50);
            }
        } finally {
            server.shutdownNow();
            network.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
        }
    }

    private <Q, A> ServerServiceDefinition neverAnswering(MethodDescriptor<Q, A> served) {
        return ServerServiceDefinition.builder(Objects.requireNonNull(served.getServiceName()))
                .addMethod(served, (call, headers) -> {
                    called.countDown();
                    return new ServerCall.Listener<Q>() {};
                })
                .build();
    }

    private static boolean isServed(InetAddress address, int port) throws IOException {
        try (Socket next = new Socket(address, port)) {
            return next.getInputStream().read() >= 0;
        }
    }

    private void callAfterGoAwayAndWaitForTheEnd(Socket socket) throws IOException {
        socket.setSoTimeout(30_000);
        socket.getOutputStream().write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(US_ASCII));
        send(socket, SETTINGS, 0, new byte[0]);
        boolean begun = false;
        while (true) {
            byte[] head = socket.getInputStream().readNBytes(9);
            if (head.length < 9) {
                return;
            }
            byte[] payload =
                    socket.getInputStream().readNBytes(ByteBuffer.wrap(head).getInt() >>> 8);
            if (head[3] == GOAWAY && !begun) {
                send(socket, HEADERS, END_HEADERS, requestHeaders());
                begun = true;
            } else if (head[3] == PING && head[4] != ACK) {
                send(socket, PING, ACK, payload);
            }
        }
    }

    /** As HPACK literals. */
    private byte[] requestHeaders() {
        ByteArrayOutputStream block = new ByteArrayOutputStream();
        for (String header : List.of(
                ":method POST",
                ":scheme http",
                ":path /" + method.getFullMethodName(),
                ":authority localhost",
                "content-type application/grpc",
                "te trailers")) {
            block.write(0);
            for (String part : header.split(" ", 2)) {
                block.write(part.length());
                block.writeBytes(part.getBytes(US_ASCII));
            }
        }
        return block.toByteArray();
    }

    private static void send(Socket socket, int type, int flags, byte[] payload) throws IOException {
        socket.getOutputStream()
                .write(ByteBuffer.allocate(9 + payload.length)
                        .putInt(payload.length << 8 | type)
                        .put((byte) flags)
                        .putInt(type == HEADERS ? 1 : 0)
                        .put(payload)
                        .array());
    }
}
