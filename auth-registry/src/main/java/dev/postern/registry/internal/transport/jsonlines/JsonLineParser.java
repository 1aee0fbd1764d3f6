package dev.postern.registry.internal.transport.jsonlines;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.HttpCall;
import dev.postern.Resource;
import dev.postern.registry.internal.transport.BadRequestException;
import dev.postern.registry.internal.transport.CredentialParser;
import dev.postern.registry.internal.transport.IpAddresses;
import dev.postern.registry.internal.transport.JsonFields;
import dev.postern.registry.internal.transport.StrictJsonReader;
import dev.postern.registry.internal.transport.http.HttpSettings;
import dev.postern.registry.internal.transport.http.RawHttpRequest;
import java.io.ByteArrayInputStream;
import java.math.BigInteger;
import java.net.URL;
import java.util.Base64;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Parses one line of JSON Lines into a request. */
public final class JsonLineParser {
    private static final Pattern URL = Pattern.compile("(\\w++)://([^/?#]*+)([^#]*+)");

    private final PeerDetails channel;
    private final Supplier<HttpSettings> currentSettings;
    private @Nullable StrictJsonReader input;

    /** A line that has not been read yet. */
    public JsonLineParser(PeerDetails channel, Supplier<HttpSettings> currentSettings) {
        this.channel = channel;
        this.currentSettings = currentSettings;
    }

    /** Reads the line. */
    public AuthRequest parse(String text) throws BadRequestException {
        HttpSettings settings = currentSettings.get();
        input = new StrictJsonReader(text, settings.limits());
        JsonFields fields =
                input.read("The line", Set.of("args")).only("id", "cmd", "args", "auth", "resource", "source", "http");
        String action = fields.text("cmd");
        if (action.isEmpty()) {
            throw fields.error("cmd", "may not be empty");
        }
        if (fields.find("id").isPresent() && id().isEmpty()) {
            throw fields.error("id", "must be a string or a whole number");
        }
        String rawAction = input.raw("cmd").orElseThrow();
        String rawArgs = args().orElse("");
        AuthRequest.Builder request = AuthRequest.to(action)
                .body(() -> new ByteArrayInputStream((rawAction + "\n" + rawArgs).getBytes(UTF_8)));
        id().map(String::valueOf).ifPresent(request::id);
        channel.source().ifPresent(request::source);
        addCredentials(fields, request);
        addAssertions(fields, request);
        Optional<JsonFields> http = fields.findObject("http");
        if (http.isPresent()) {
            // The line's source and certificates replace those of the connection.
            RawHttpRequest raw =
                    rawRequestOf(http.get().only("method", "url", "headers", "body", "body_base64"), request.build());
            addBody(http.get(), request);
            settings.read(raw, request.without(CredentialKind.MTLS));
            // Only a trusted channel may send http, and it vouches for the URL as it does for the source.
            request.http(request.build().http().orElseThrow().withHostSource(HttpCall.HostSource.SERVICE));
        }
        return request.build();
    }

    private void addBody(JsonFields http, AuthRequest.Builder request) throws BadRequestException {
        Optional<String> text = http.findText("body");
        Optional<String> base64 = http.findText("body_base64");
        if (text.isEmpty() && base64.isEmpty()) {
            return;
        }
        // A handler would take args for what was signed.
        if ((text.isPresent() && base64.isPresent()) || args().isPresent()) {
            throw http.error(text.isPresent() ? "body" : "body_base64", "cannot be used with args or a second body");
        }
        try {
            request.body(
                    text.isPresent()
                            ? text.get().getBytes(UTF_8)
                            : Base64.getDecoder().decode(base64.get()));
        } catch (IllegalArgumentException e) {
            throw http.error("body_base64", "must be base64");
        }
    }

    private static RawHttpRequest rawRequestOf(JsonFields http, AuthRequest line) throws BadRequestException {
        Matcher url = URL.matcher(http.text("url"));
        if (!url.matches()) {
            throw http.error("url", "must be an absolute URL");
        }
        Map<String, List<String>> headers = new LinkedHashMap<>();
        Optional<JsonFields> written = http.findObject("headers");
        for (String name : written.map(JsonFields::names).orElse(List.of())) {
            headers.put(name, written.orElseThrow().texts(name));
        }
        String target = url.group(3).startsWith("/") ? url.group(3) : "/" + url.group(3);
        return new RawHttpRequest(
                http.text("method"),
                url.group(1),
                url.group(2),
                target,
                headers,
                line.source(),
                line.credential(Credential.Mtls.class));
    }

    /** The request's id, a string or a number, if the line could be read that far. */
    public Optional<Object> id() {
        return Optional.ofNullable(input)
                .flatMap(line -> line.member("id"))
                .filter(id -> id instanceof String || id instanceof BigInteger);
    }

    /** The text of {@code args}, exactly as it was sent. */
    public Optional<String> args() {
        return Optional.ofNullable(input).flatMap(line -> line.raw("args"));
    }

    private void addCredentials(JsonFields fields, AuthRequest.Builder request) throws BadRequestException {
        Set<CredentialKind> seen = EnumSet.noneOf(CredentialKind.class);
        for (JsonFields one : fields.objects("auth")) {
            Credential credential = CredentialParser.of(one);
            // A certificate is public, so a line that holds one proves nothing.
            if (credential.kind() == CredentialKind.MTLS && !channel.trusted()) {
                throw fields.error("auth", "may hold an mtls credential only on a trusted channel");
            }
            if (!seen.add(credential.kind())) {
                throw fields.error("auth", "may hold one credential of each type");
            }
            request.credential(credential);
        }
        if (!seen.contains(CredentialKind.MTLS)) {
            channel.certificates().ifPresent(request::credential);
        }
    }

    /** Adds the fields that only a trusted peer may set. */
    private void addAssertions(JsonFields fields, AuthRequest.Builder request) throws BadRequestException {
        for (String name : List.of("resource", "source", "http")) {
            if (fields.find(name).isPresent() && !channel.trusted()) {
                throw fields.error(name, "is read only from a trusted channel");
            }
        }
        Optional<JsonFields> resource = fields.findObject("resource");
        if (resource.isPresent()) {
            request.on(resourceOf(resource.get().only("type", "id", "owner", "service", "tags", "complete")));
        }
        Optional<String> source = fields.findText("source");
        if (source.isPresent()) {
            request.source(
                    IpAddresses.parse(source.get()).orElseThrow(() -> fields.error("source", "must be an IP address")));
        }
    }

    private static Resource resourceOf(JsonFields fields) throws BadRequestException {
        if (!(fields.find("complete").orElse(false) instanceof Boolean complete)) {
            throw fields.error("complete", "must be true or false");
        }
        Resource resource = complete ? Resource.unspecified().complete() : Resource.unspecified();
        resource = fields.find("tags").isPresent() ? resource.withTags(fields.texts("tags")) : resource;
        resource = fields.findText("type").map(resource::withType).orElse(resource);
        resource = fields.findText("id").map(resource::withId).orElse(resource);
        resource = fields.findText("owner").map(resource::withOwner).orElse(resource);
        return fields.findText("service").map(resource::withService).orElse(resource);
    }
}
