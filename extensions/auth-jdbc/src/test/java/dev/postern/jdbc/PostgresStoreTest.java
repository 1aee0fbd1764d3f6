package dev.postern.jdbc;

import dev.postern.store.Store;
import dev.postern.testkit.StoreContract;
import java.time.InstantSource;

class PostgresStoreTest extends StoreContract {
    @Override
    protected Store emptyStore(InstantSource clock) {
        return JdbcStore.builder(TestPostgres.create().url()).clock(clock).open();
    }
}
