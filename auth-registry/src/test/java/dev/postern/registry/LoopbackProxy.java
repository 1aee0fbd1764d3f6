package dev.postern.registry;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** An HTTP proxy that sends every request to one port on loopback, so that no name is ever looked up. */
final class LoopbackProxy implements AutoCloseable {
    /** The head of each request. */
    final List<String> heads = new CopyOnWriteArrayList<>();

    volatile int serverPort;
    /** The user and password that it demands, if any. */
    volatile String login = "";
    /** What it answers by itself, if anything. It then keeps the connection open. */
    volatile String answer = "";

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Future<?> accepting;

    LoopbackProxy() throws IOException {
        accepting = threads.submit(() -> {
            try {
                while (true) {
                    Socket client = listener.accept();
                    run(() -> serve(client));
                }
            } catch (IOException closed) {
                // The test has ended.
            }
        });
    }

    private interface Task {
        void run() throws IOException;
    }

    private void run(Task task) {
        threads.execute(() -> {
            try {
                task.run();
            } catch (IOException closed) {
                // The other side has gone, or the test has ended.
            }
        });
    }

    int port() {
        return listener.getLocalPort();
    }

    String url() {
        return "http://127.0.0.1:" + port();
    }

    private void serve(Socket client) throws IOException {
        try (client) {
            String head = headOf(client.getInputStream());
            heads.add(head);
            boolean admitted = login.isEmpty()
                    || head.contains("Proxy-Authorization: Basic "
                            + Base64.getEncoder().encodeToString(login.getBytes(UTF_8)) + "\r");
            String own = admitted
                    ? answer
                    : "HTTP/1.1 407 No\r\nProxy-Authenticate: Basic realm=\"r\"\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
            if (!own.isEmpty()) {
                client.getOutputStream().write(own.getBytes(ISO_8859_1));
                if (own.contains("Connection: close")) {
                    client.shutdownOutput();
                }
                client.getInputStream().readAllBytes();
                return;
            }
            try (Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
                if (head.startsWith("CONNECT")) {
                    client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(ISO_8859_1));
                } else {
                    server.getOutputStream()
                            .write(head.replaceFirst("http://[^/]+", "").getBytes(ISO_8859_1));
                }
                run(() -> {
                    try {
                        client.getInputStream().transferTo(server.getOutputStream());
                    } finally {
                        server.shutdownOutput();
                    }
                });
                server.getInputStream().transferTo(client.getOutputStream());
            }
        }
    }

    private static String headOf(InputStream in) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            int next = in.read();
            if (next < 0) {
                throw new IOException("closed");
            }
            head.append((char) next);
        }
        return head.toString();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        // The port takes connections until the thread has left accept().
        assertThat(accepting).succeedsWithin(Duration.ofSeconds(30));
        threads.shutdownNow();
    }
}
