package dev.postern.registry;

import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.BodyException;
import dev.postern.RefusedException;
import dev.postern.registry.internal.engine.ConfiguredProvider;
import dev.postern.registry.internal.transport.http.HttpSettings;
import dev.postern.registry.internal.transport.http.ProtectedResourceMetadata;
import dev.postern.registry.internal.transport.http.RawHttpRequest;
import dev.postern.registry.internal.wiring.LoadedConfiguration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Answers the requests that need no route: those for the resource's metadata, and for the paths of providers. */
final class ServedPaths {
    private ServedPaths() {}

    static boolean asksForMetadata(RawHttpRequest raw, HttpSettings http) {
        return raw.path().startsWith("/.well-known/")
                && (raw.method().equals("GET") || raw.method().equals("HEAD"))
                && http.metadataUrl()
                        .filter(url -> url.getRawPath().equals(raw.path()))
                        .isPresent();
    }

    static Passage metadata(LoadedConfiguration configuration) {
        return new Passage.Answered(
                200,
                Map.of("Content-Type", List.of("application/json"), "Access-Control-Allow-Origin", List.of("*")),
                ProtectedResourceMetadata.of(
                        configuration.http().publicUrl().orElseThrow(),
                        configuration.engine().chains().configuredProviders().stream()
                                .map(ConfiguredProvider::resourceMetadata)
                                .toList()),
                Optional.empty());
    }

    static Passage serve(
            AuthRegistry registry,
            ConfiguredProvider server,
            AuthRequest.Builder builder,
            HttpArrival arrival,
            RawHttpRequest raw) {
        int limit = registry.configuration().http().limits().bodyBytes();
        builder.body(arrival.body(limit, registry.async.bodies));
        arrival.asyncBody().flatMap(AsyncBody::gathered).ifPresent(builder::body);
        AuthRequest request = builder.build().withBodyLimit(limit);
        AuthError refusal;
        try {
            if (arrival.asyncBody().isPresent() && raw.method().equals("POST")) {
                // Gathered first, so that a slow client holds no thread.
                request.body();
            }
            return new Passage.Answered(server.serve(request, registry::check), Optional.empty());
        } catch (BodyException unread) {
            refusal = unread.error();
        } catch (RefusedException refused) {
            refusal = refused.error();
        }
        registry.recorder.refuse(request, refusal, raw.methodAndPath());
        return DenialResponses.plain(refusal);
    }
}
