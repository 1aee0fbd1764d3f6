package dev.postern.registry.internal.assembly;

import dev.postern.ConfigException;
import dev.postern.audit.AuditLog;
import dev.postern.registry.internal.compose.Faults;
import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Value;
import dev.postern.registry.internal.source.Locations;
import dev.postern.store.Store;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Chooses the store once: the host's, the {@code store} block's, or memory. It outlives reloads. */
final class Storage {
    private static final Logger LOG = LoggerFactory.getLogger("dev.postern.registry");

    private final Optional<Store> lent;
    private final boolean validating;
    private volatile Store store;
    private @Nullable Object chosenBy;
    private boolean opened;

    Storage(Optional<Store> lent, Store memory, boolean validating) {
        this.lent = lent;
        this.validating = validating;
        store = validating ? memory : lent.orElse(memory);
    }

    void choose(Optional<Value> setting, Plugins plugins, Path base, Locations locations, InstantSource clock) {
        Object choice = setting.map(Value::node);
        if (chosenBy != null) {
            if (!chosenBy.equals(choice)) {
                throw new ConfigException("The store can be changed only by a restart");
            }
            return;
        }
        chosenBy = choice;
        if (setting.isEmpty()) {
            return;
        }
        if (lent.isPresent()) {
            throw setting.get().error("cannot be used, since the host has given the registry a store");
        }
        Block block = setting.get().asSeparateBlock(locations::local);
        Supplier<Store> opener =
                block.readFully("a store setting", () -> plugins.store(block).configure(block, base, clock));
        if (!validating) {
            store = opener.get();
            opened = true;
        }
    }

    Store store() {
        return store;
    }

    /** Whether the store has an audit log, as far as can be told without opening it. */
    boolean hasAuditLog() {
        return store instanceof AuditLog
                || (validating
                        && (lent.filter(AuditLog.class::isInstance).isPresent()
                                || !Optional.empty().equals(chosenBy)));
    }

    void close() {
        try {
            if (opened && store instanceof AutoCloseable closeable) {
                closeable.close();
            }
        } catch (Exception e) {
            LOG.warn("Closing the store threw", Faults.withoutMessages(e));
        }
    }
}
