package dev.postern.benchmarks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;

/** A client on one loopback connection, which costs as little as it can. It reads no body, so a refusal is its last answer. */
final class HttpConnection implements AutoCloseable {
    private final Socket socket;
    private final byte[] answer = new byte[4096];

    HttpConnection(int port) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(30_000);
    }

    int statusFor(String token) throws IOException {
        socket.getOutputStream()
                .write(
                        ("GET /orders/1042 HTTP/1.1\r\nHost: localhost\r\nUser-Agent: load\r\nAccept: application/json\r\nAuthorization: Bearer "
                                        + token + "\r\n\r\n")
                                .getBytes(ISO_8859_1));
        String head = "";
        while (!head.contains("\r\n\r\n")) {
            int read = socket.getInputStream().read(answer);
            if (read < 0) {
                throw new EOFException();
            }
            head = head.concat(new String(answer, 0, read, ISO_8859_1));
        }
        return Integer.parseInt(head, 9, 12, 10);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
