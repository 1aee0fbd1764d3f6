package dev.postern.jdbc;

import static java.util.Objects.requireNonNull;

import dev.postern.ConfigException;
import dev.postern.Page;
import dev.postern.Secret;
import dev.postern.audit.AuditEvent;
import dev.postern.audit.AuditLog;
import dev.postern.audit.AuditQuery;
import dev.postern.spi.Blocking;
import dev.postern.spi.Content;
import dev.postern.spi.Location;
import dev.postern.store.Changes;
import dev.postern.store.Store;
import dev.postern.store.StoreMaintenance;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC implementation of {@link Store} and {@link AuditLog}, for SQLite and PostgreSQL. The {@code store} block of a
 * configuration creates one. Create it in code to use the application's own connection pool:
 *
 * <pre>{@code
 * try (JdbcStore store = JdbcStore.builder(dataSource).open();
 *         AuthRegistry auth = AuthRegistry.builder().file(file).store(store).build()) {
 *     serve(auth);
 * }
 * }</pre>
 *
 * <p>A store is thread-safe. A read or a write blocks on the database for at most the
 * {@linkplain Builder#timeout timeout}, and throws a {@link dev.postern.store.StoreException} if the database fails or
 * does not answer in time. A commit that throws may still have been applied. The SQL runs on the store's own threads,
 * so it never joins the caller's transaction.
 *
 * <p>{@link #get} is served from a cache where possible. The store polls the database for changes by other nodes, and
 * stops using the cache when it is more than a second behind.
 */
public final class JdbcStore implements Store, AuditLog, AutoCloseable {
    private final InstantSource clock;
    private final Dialect dialect;
    private final Database database;
    private final RecordCache cache;
    private final ChangeFeedPoller poller;
    private final ExpiredRowCleaner cleaner;
    private final BatchQueue<List<Changes.Key>, List<StoredRecord>> lookups;
    private final BatchQueue<RecordTable.Listing, List<StoredRecord>> listings;
    private final BatchQueue<List<Write>, OptionalLong> commits;
    // Apart from other commits, so that a flood of single-use values does not delay a revocation.
    private final BatchQueue<List<Write>, OptionalLong> ephemeralCommits;
    private final BatchQueue<List<List<?>>, Integer> auditRows;
    private final ScheduledExecutorService timer =
            Executors.newScheduledThreadPool(3, DatabaseExecutor.daemons("timer"));

    private JdbcStore(Builder builder) {
        clock = builder.clock;
        dialect = builder.dialect();
        database = new Database(dialect, builder.connections(), builder.poolSize, builder.timeout);
        cache = new RecordCache(builder.cacheSize);
        poller = new ChangeFeedPoller(database, new Schema(dialect, builder.migrate), cache);
        cleaner = new ExpiredRowCleaner(database, clock, Optional.ofNullable(builder.auditRetention));
        lookups = database.readQueue(256, (sql, batch) -> RecordTable.find(sql, batch.get()));
        listings = database.readQueue(16, (sql, batch) -> RecordTable.pages(sql, batch.get(), clock.instant()));
        commits = database.writeQueue(32, dialect.commits(clock));
        ephemeralCommits = database.writeQueue(64, dialect.commits(clock));
        auditRows = database.writeQueue(64, AuditTable::insert);
    }

    /**
     * Returns a builder for a store with its own connection pool. A relative SQLite path is resolved against the
     * working directory.
     *
     * @param url {@code jdbc:sqlite:} followed by a file path, or a {@code jdbc:postgresql:} URL. Its parameters never
     *     appear in a message.
     * @throws ConfigException if the URL has another form, the SQLite file's directory does not exist, or the
     *     PostgreSQL driver is missing
     */
    public static Builder builder(String url) {
        return builder(url, Path.of(""));
    }

    /**
     * Returns a builder as {@link #builder(String)} does, with another directory for relative paths.
     *
     * @param url the JDBC URL
     * @param base the directory against which a relative SQLite path is resolved
     * @throws ConfigException for the same reasons as {@link #builder(String)}
     */
    public static Builder builder(String url, Path base) {
        return new Builder(DatabaseUrl.of(url, base), null);
    }

    /**
     * Returns a builder for a store that uses the application's connection pool.
     *
     * @param dataSource a source of PostgreSQL connections. The store does not close it; close it yourself, after the
     *     store.
     */
    public static Builder builder(DataSource dataSource) {
        return new Builder(null, requireNonNull(dataSource, "dataSource"));
    }

    @Override
    public Optional<StoredRecord> get(String collection, String key) {
        Changes.Key name = new Changes.Key(collection, key);
        Optional<StoredRecord> found = cache.get(name, lookups::call);
        return found.isPresent() && hasExpired(found.get().value()) ? Optional.empty() : found;
    }

    @Override
    public Map<String, StoredRecord> getAll(String collection, Collection<String> keys) {
        List<Changes.Key> names = keys.stream()
                .distinct()
                .map(key -> new Changes.Key(collection, key))
                .toList();
        return cache.getAll(names, lookups::call).stream()
                .filter(stored -> !hasExpired(stored.value()))
                .collect(Collectors.toMap(StoredRecord::key, stored -> stored));
    }

    private boolean hasExpired(StoredValue value) {
        return value.expiresAt().isPresent()
                && !clock.instant().isBefore(value.expiresAt().get());
    }

    @Override
    public List<StoredRecord> list(String collection, String prefix, String after, int limit) {
        checkPage(limit);
        return KeyEncoding.isCollection(collection)
                ? List.copyOf(listings.call(
                        new RecordTable.Listing(collection, requireNonNull(prefix), requireNonNull(after), limit)))
                : List.of();
    }

    @Override
    public OptionalLong commit(List<Write> writes) {
        Blocking.require();
        List<Write> commit = List.copyOf(writes);
        List<Changes.Key> keys = commit.stream()
                .map(write -> new Changes.Key(write.collection(), write.key()))
                .distinct()
                .toList();
        if (keys.isEmpty() || keys.size() < commit.size()) {
            throw new IllegalArgumentException("A commit needs at least one write, and at most one for each key");
        }
        boolean ephemeral = keys.stream().allMatch(key -> Store.isEphemeral(key.collection()));
        ReplayMark.check(this, commit);
        OptionalLong version = cache.changing(keys, () -> (ephemeral ? ephemeralCommits : commits).call(commit, keys));
        // The first use may have been deleted while the commit was waiting.
        ReplayMark.check(this, commit);
        return version;
    }

    @Override
    public boolean isNonBlocking() {
        return true;
    }

    @Override
    public long cursor() {
        return readFeed(ChangeFeedTable::last).seq();
    }

    /**
     * {@inheritDoc}
     *
     * <p>The {@linkplain Store#isEphemeral ephemeral} collections are left out.
     */
    @Override
    public Optional<Changes> changesSince(long cursor, int limit) {
        checkPage(limit);
        return readFeed(sql -> ChangeFeedTable.after(sql, cursor, limit))
                .map(batch -> new Changes(batch.keys(), batch.end().seq()));
    }

    /** Reads the feed once every committed change has a number. */
    private <T> T readFeed(Database.Work<T> read) {
        return dialect == Dialect.SQLITE
                ? database.read(read)
                : database.write(sql -> {
                    ChangeFeedTable.numberAll(sql);
                    return read.on(sql);
                });
    }

    /** Returns why the database cannot be reached, or why writes fail although reads may still work. */
    @Override
    public Optional<String> whyNotReady() {
        return database.problem().or(database::writeProblem);
    }

    @Override
    public void record(AuditEvent event) {
        recordAll(List.of(event));
    }

    /** Records the events in one transaction, so that either all of them are stored or none is. */
    @Override
    public void recordAll(List<AuditEvent> events) {
        if (!events.isEmpty()) {
            auditRows.call(events.stream().<List<?>>map(AuditTable::row).toList());
        }
    }

    /**
     * {@inheritDoc}
     *
     * @throws IllegalArgumentException if {@code after} is neither empty nor an earlier page's {@link Page#next}, or
     *     the limit is not from 1 to {@link Store#MAX_PAGE}
     */
    @Override
    public Page<AuditEvent> search(AuditQuery query, String after, int limit) {
        checkPage(limit);
        Optional<AuditTable.Position> start = AuditTable.Position.parse(after);
        return database.read(sql -> AuditTable.search(sql, query, start, limit));
    }

    private static void checkPage(int limit) {
        if (limit < 1 || limit > MAX_PAGE) {
            throw new IllegalArgumentException("A page holds 1 to " + MAX_PAGE + " entries");
        }
    }

    ExpiredRowCleaner cleaner() {
        return cleaner;
    }

    /**
     * Stops the store's threads, and closes the connection pool if it is the store's own. It blocks for a bounded time
     * to let calls in progress finish.
     */
    @Override
    public void close() {
        cache.close();
        database.refuseCalls();
        timer.shutdownNow();
        database.close();
    }

    /**
     * A builder for a {@link JdbcStore}. Each method throws a {@link ConfigException} for an invalid value. A builder
     * is not thread-safe, and does not connect to the database before {@link #open}.
     */
    public static final class Builder {
        private final @Nullable DataSource hostDataSource;
        private @Nullable DatabaseUrl address;
        private boolean migrate = true;
        private Duration timeout = Duration.ofSeconds(5);
        private int poolSize = 8;
        private int cacheSize = 10_000;
        private @Nullable Duration auditRetention;
        private InstantSource clock = InstantSource.system();

        private Builder(@Nullable DatabaseUrl address, @Nullable DataSource hostDataSource) {
            this.address = address;
            this.hostDataSource = hostDataSource;
        }

        /**
         * Sets the database user.
         *
         * @throws ConfigException unless the builder has a PostgreSQL URL that names no user
         */
        public Builder user(String user) {
            address = server().withUser(requireNonNull(user, "user"));
            return this;
        }

        /**
         * Sets the database password.
         *
         * @throws ConfigException unless the builder has a PostgreSQL URL that contains no password
         */
        public Builder password(Secret password) {
            Content content = Content.of(password.revealBytes());
            return password(() -> content);
        }

        /**
         * Sets the location of the database password. It is read for each new connection, so the password can be
         * rotated.
         *
         * @throws ConfigException unless the builder has a PostgreSQL URL that contains no password
         */
        public Builder password(Location password) {
            address = server().withPassword(requireNonNull(password, "password"));
            return this;
        }

        private PostgresServer server() {
            if (address instanceof PostgresServer server) {
                return server;
            }
            throw new ConfigException("Only a PostgreSQL URL takes a user or a password");
        }

        /**
         * Sets whether the store creates and upgrades its own tables, which is the default. Pass false if the
         * application's migration tool applies the files in {@code META-INF/postern/migrations}.
         */
        public Builder migrate(boolean migrate) {
            this.migrate = migrate;
            return this;
        }

        /** Sets the longest that a call may take, from 250 milliseconds to 5 minutes. The default is 5 seconds. */
        public Builder timeout(Duration timeout) {
            require(
                    timeout.compareTo(Duration.ofMillis(250)) >= 0 && timeout.compareTo(Duration.ofMinutes(5)) <= 0,
                    "The timeout must be from 250ms to 5m");
            this.timeout = timeout;
            return this;
        }

        /**
         * Sets the maximum number of connections in use at once, from 3 to 256. The limit also applies to connections
         * from the application's pool. The default is 8.
         */
        public Builder poolSize(int connections) {
            require(
                    connections >= 3 && connections <= 256,
                    "The pool must have 3 to 256 connections: one each to read, to write and to follow changes");
            poolSize = connections;
            return this;
        }

        /**
         * Sets how many records are cached, from 0 (no cache) to 10,000,000. As many missing keys are cached
         * separately. The default is 10,000.
         */
        public Builder cacheSize(int records) {
            require(records >= 0 && records <= 10_000_000, "The cache must hold 0 to 10000000 records");
            cacheSize = records;
            return this;
        }

        /**
         * Sets the age at which audit events are deleted, which must be at least an hour. By default they are kept
         * forever.
         */
        public Builder auditRetention(Duration age) {
            require(
                    age.compareTo(Duration.ofHours(1)) >= 0,
                    "Audit events must be kept for at least 1h; without a retention they are kept for ever");
            auditRetention = age;
            return this;
        }

        /**
         * Sets the clock that decides when records expire. The default is the system clock. Timeouts and the cache's
         * freshness use elapsed time instead.
         */
        public Builder clock(InstantSource clock) {
            this.clock = requireNonNull(clock, "clock");
            return this;
        }

        private static void require(boolean condition, String otherwise) {
            if (!condition) {
                throw new ConfigException(otherwise);
            }
        }

        private Dialect dialect() {
            return address instanceof SqliteFile ? Dialect.SQLITE : Dialect.POSTGRESQL;
        }

        private ConnectionSource connections() {
            return address == null
                    ? new ConnectionSource.HostDataSource(requireNonNull(hostDataSource))
                    : new ConnectionPool(address, poolSize, timeout);
        }

        /** Returns an operator's access to the database, which the caller must close. It connects when it is used. */
        public StoreMaintenance maintenance() {
            Database database = new Database(dialect(), connections(), poolSize, timeout);
            return new JdbcMaintenance(
                    database,
                    dialect(),
                    address instanceof SqliteFile file ? Optional.of(file) : Optional.empty(),
                    new ExpiredRowCleaner(database, clock, Optional.ofNullable(auditRetention)),
                    this::open);
        }

        /**
         * Opens the store, and blocks for at most twice the timeout while it connects. If the database cannot be
         * reached, the store still opens, reports the problem in {@link JdbcStore#whyNotReady}, and keeps trying.
         *
         * @return the store, which the caller must close
         * @throws ConfigException if retrying would not help, for example because the database rejects the login or has
         *     the schema of a later release
         */
        public JdbcStore open() {
            if (address instanceof SqliteFile file) {
                file.create();
            }
            JdbcStore store = new JdbcStore(this);
            try {
                store.poller.start(store.timer, timeout.multipliedBy(2));
                store.cleaner.start(store.timer);
                new WriteProbe(store.database, store).start(store.timer);
                return store;
            } catch (RuntimeException e) {
                store.close();
                throw e;
            }
        }
    }
}
