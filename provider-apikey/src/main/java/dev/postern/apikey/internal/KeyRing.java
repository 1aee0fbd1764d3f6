package dev.postern.apikey.internal;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.postern.Bytes;
import dev.postern.Origin;
import dev.postern.spi.ProviderContext;
import dev.postern.store.Store;
import dev.postern.store.StoredRecord;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a key by its id. The store is asked every time; only the work of reading its record is remembered. */
final class KeyRing {
    private final Map<String, ReadyKey> configured = new HashMap<>();
    private final Store store;
    private final String provider;
    private final Cache<String, ReadyKey> read;

    KeyRing(Collection<KeyRecord> configured, int cacheSize, ProviderContext context) {
        configured.forEach(key -> this.configured.put(
                key.id(),
                new ReadyKey(key, Origin.configured(context.name(), key.id(), KeyJson.text(key)), context.name())));
        store = context.store();
        provider = context.name();
        read = Caffeine.newBuilder()
                .maximumSize(cacheSize)
                .executor(Runnable::run)
                .build();
    }

    /** The key that has this id and this hash. */
    @Nullable
    ReadyKey find(String id, Bytes hash) {
        ReadyKey key = configured.get(id);
        if (key != null) {
            return key.has(hash) ? key : null;
        }
        StoredRecord stored = store.get(KeyJson.COLLECTION, id).orElse(null);
        if (stored == null) {
            return null;
        }
        key = read.getIfPresent(id);
        if (key != null && key.origin().version() == stored.version()) {
            return key.has(hash) ? key : null;
        }
        key = new ReadyKey(KeyJson.read(stored), stored.asOrigin(), provider);
        if (!key.has(hash)) {
            return null; // Only a key's holder can take up room in the cache.
        }
        read.put(id, key);
        return key;
    }

    boolean isConfigured(Origin origin) {
        ReadyKey key = configured.get(origin.key());
        return key != null && key.origin().equals(origin);
    }
}
