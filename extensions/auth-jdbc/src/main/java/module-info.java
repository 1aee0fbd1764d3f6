/** The store and the audit log on SQLite and PostgreSQL. */
module dev.postern.jdbc {
    requires transitive dev.postern.api;
    requires transitive java.sql;
    requires com.fasterxml.jackson.core;
    requires com.fasterxml.jackson.databind;
    requires com.github.benmanes.caffeine;
    requires com.zaxxer.hikari;
    requires org.slf4j;
    requires org.xerial.sqlitejdbc;
    requires static org.jspecify;

    exports dev.postern.jdbc;

    provides dev.postern.store.StoreFactory with
            dev.postern.jdbc.internal.JdbcStoreFactory;
}
