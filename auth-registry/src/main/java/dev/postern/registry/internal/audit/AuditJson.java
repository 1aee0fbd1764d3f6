package dev.postern.registry.internal.audit;

import dev.postern.Resource;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.internal.wire.JsonOutput;
import java.util.LinkedHashMap;
import java.util.Map;

/** An audit event as one JSON object. Text that a caller chooses is cut, so that no request can flood the trail. */
final class AuditJson {
    private static final int MAX_TEXT = 512;

    private AuditJson() {}

    static String of(AuditEvent event) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("time", event.time().toString());
        json.put("type", cut(event.type()));
        json.put("outcome", event.outcome().code());
        event.error().ifPresent(error -> {
            json.put("reason", error.reason().code());
            json.put("message", error.message());
        });
        event.actor().ifPresent(actor -> {
            json.put("principal", cut(actor.principal()));
            json.put("provider", actor.provider());
            if (actor.isAnonymous()) {
                json.put("anonymous", true);
            }
        });
        event.action().ifPresent(action -> json.put("action", cut(action)));
        event.resource().flatMap(Resource::type).ifPresent(type -> json.put("resource_type", cut(type)));
        event.resource().flatMap(Resource::id).ifPresent(id -> json.put("resource_id", cut(id)));
        event.requestId().ifPresent(id -> json.put("request_id", cut(id)));
        event.source().ifPresent(source -> json.put("source", source.getHostAddress()));
        return JsonOutput.of(json);
    }

    private static String cut(String text) {
        return text.length() <= MAX_TEXT ? text : text.substring(0, MAX_TEXT) + "...";
    }
}
