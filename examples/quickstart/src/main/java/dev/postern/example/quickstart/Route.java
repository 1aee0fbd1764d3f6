package dev.postern.example.quickstart;

import com.sun.net.httpserver.Headers;
import dev.postern.AuthRequest;
import java.util.function.BiConsumer;

/**
 * A route of the service, and the action that it stands for.
 *
 * @param credentials copies what the caller presents in headers to the request
 */
record Route(String method, String path, String action, BiConsumer<Headers, AuthRequest.Builder> credentials) {
    Route(String method, String path, String action) {
        this(method, path, action, (headers, request) -> {});
    }
}
