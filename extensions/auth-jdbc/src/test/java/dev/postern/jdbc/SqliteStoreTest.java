package dev.postern.jdbc;

import dev.postern.store.Store;
import dev.postern.testkit.StoreContract;
import java.nio.file.Path;
import java.time.InstantSource;
import org.junit.jupiter.api.io.TempDir;

class SqliteStoreTest extends StoreContract {
    @TempDir
    Path folder;

    @Override
    protected Store emptyStore(InstantSource clock) {
        return JdbcStore.builder("jdbc:sqlite:auth.db", folder).clock(clock).open();
    }
}
