package dev.postern.registry.internal.assembly;

import dev.postern.Bytes;
import dev.postern.ConfigException;
import dev.postern.Secret;
import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Value;
import dev.postern.registry.internal.source.Locations;
import dev.postern.spi.Sealer;
import dev.postern.store.StoreException;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads {@code master_key} once. Its sealer outlives reloads. */
final class Sealing {
    private @Nullable Object chosenBy;
    private Optional<Supplier<Sealer>> opener = Optional.empty();
    private volatile @Nullable Sealer opened;

    void choose(Optional<Value> setting, Host host, Locations locations) {
        Object choice = setting.map(Value::node);
        if (chosenBy != null && !chosenBy.equals(choice)) {
            throw new ConfigException("The master key can be changed only by a restart");
        }
        if (chosenBy == null && setting.isPresent()) {
            Block block = setting.get().asSeparateBlock(locations::local);
            opener = Optional.of(block.readFully(
                    "a master_key setting",
                    () -> host.plugins
                            .sealing(block)
                            .configure(
                                    block,
                                    host.storage.store(),
                                    event -> host.trail().record(event),
                                    host.clock)));
        }
        chosenBy = choice;
    }

    /** Tries the master key, once there is an audit trail in which a rotation can show. */
    void open() {
        opened = opener.map(Supplier::get).orElse(null);
    }

    Optional<Sealer> sealer() {
        return opener.map(unused -> new Sealer() {
            @Override
            public Bytes seal(Secret secret, String place) {
                return ready().seal(secret, place);
            }

            @Override
            public Secret open(Bytes sealed, String place) {
                return ready().open(sealed, place);
            }
        });
    }

    private Sealer ready() {
        return Optional.ofNullable(opened)
                .orElseThrow(
                        () -> new StoreException("nothing can be sealed or opened until the registry has started"));
    }
}
