package dev.postern.jdbc;

import dev.postern.Bytes;
import dev.postern.store.Changes;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the table {@code postern_records}, for several callers at a time. */
final class RecordTable {
    private static final String SELECT =
            "SELECT collection, key, version, format, data, expires_second, expires_nano FROM postern_records";
    private static final String NAMED = SELECT + " WHERE collection = %s AND key = %s LIMIT 1";
    private static final String PAGE = SELECT + " WHERE collection = %s AND key >= %s AND key < %s"
            + " AND (expires_second IS NULL OR (expires_second, expires_nano) > (?, ?)) ORDER BY key LIMIT %s";

    private RecordTable() {}

    /** The arguments of a listing. */
    record Listing(String collection, String prefix, String after, int limit) {
        byte[] from() {
            return KeyEncoding.from(prefix, after);
        }

        byte[] beyond() {
            return KeyEncoding.beyond(prefix);
        }
    }

    /** For each list of names, the records that have them, even if they have expired. */
    static List<List<StoredRecord>> find(SqlSession sql, List<List<Changes.Key>> lookups) throws SQLException {
        List<Changes.Key> names =
                lookups.stream().flatMap(List::stream).distinct().toList();
        Map<Changes.Key, StoredRecord> found = new HashMap<>();
        for (StoredRecord stored : findAll(sql, names)) {
            found.put(new Changes.Key(stored.collection(), stored.key()), stored);
        }
        return lookups.stream()
                .map(lookup -> lookup.stream()
                        .filter(found::containsKey)
                        .map(found::get)
                        .toList())
                .toList();
    }

    /** The record, even if it has expired. */
    static Optional<StoredRecord> find(SqlSession sql, Changes.Key name) throws SQLException {
        return findAll(sql, List.of(name)).stream().findFirst();
    }

    private static List<StoredRecord> findAll(SqlSession sql, List<Changes.Key> names) throws SQLException {
        if (sql.dialect() == Dialect.POSTGRESQL) {
            return sql.query(
                    "SELECT r.* FROM unnest(?, ?) q (c, k), LATERAL (" + NAMED.formatted("q.c", "q.k") + ") r",
                    RecordTable::read,
                    sql.array(
                            "text", names.stream().map(Changes.Key::collection).toArray(String[]::new)),
                    sql.array(
                            "bytea",
                            names.stream()
                                    .map(name -> KeyEncoding.encode(name.key()))
                                    .toArray(byte[][]::new)));
        }
        List<StoredRecord> found = new ArrayList<>();
        for (Changes.Key name : names) {
            found.addAll(sql.query(
                    NAMED.formatted("?", "?"), RecordTable::read, name.collection(), KeyEncoding.encode(name.key())));
        }
        return found;
    }

    /** The page of each listing. */
    static List<List<StoredRecord>> pages(SqlSession sql, List<Listing> listings, Instant now) throws SQLException {
        List<List<StoredRecord>> pages = new ArrayList<>();
        if (sql.dialect() == Dialect.POSTGRESQL) {
            listings.forEach(listing -> pages.add(new ArrayList<>()));
            sql.query(
                    "SELECT q.n, r.* FROM unnest(?, ?, ?, ?) WITH ORDINALITY q (c, lo, hi, size, n), LATERAL ("
                            + PAGE.formatted("q.c", "q.lo", "q.hi", "q.size") + ") r ORDER BY q.n, r.key",
                    row -> pages.get(row.getInt("n") - 1).add(read(row)),
                    sql.array("text", listings.stream().map(Listing::collection).toArray(String[]::new)),
                    sql.array("bytea", listings.stream().map(Listing::from).toArray(byte[][]::new)),
                    sql.array("bytea", listings.stream().map(Listing::beyond).toArray(byte[][]::new)),
                    sql.array("int4", listings.stream().map(Listing::limit).toArray(Integer[]::new)),
                    now.getEpochSecond(),
                    now.getNano());
            return pages;
        }
        for (Listing listing : listings) {
            pages.add(sql.query(
                    PAGE.formatted("?", "?", "?", "?"),
                    RecordTable::read,
                    listing.collection(),
                    listing.from(),
                    listing.beyond(),
                    now.getEpochSecond(),
                    now.getNano(),
                    listing.limit()));
        }
        return pages;
    }

    private static StoredRecord read(ResultSet row) throws SQLException {
        StoredValue value = StoredValue.of(row.getInt("format"), Bytes.of(row.getBytes("data")));
        long second = row.getLong("expires_second");
        if (!row.wasNull()) {
            value = value.until(Instant.ofEpochSecond(second, row.getInt("expires_nano")));
        }
        return new StoredRecord(
                row.getString("collection"), KeyEncoding.decode(row.getBytes("key")), row.getLong("version"), value);
    }

    /**
     * Deletes some of the records that expired before this second, but none that a commit is renewing.
     *
     * @param replayMark the last second whose single-use values may be deleted
     */
    static int deleteExpired(SqlSession sql, long second, long replayMark, int limit) throws SQLException {
        return sql.delete(
                "postern_records WHERE (collection, key) IN"
                        + " (SELECT collection, key FROM postern_records WHERE expires_second < ?"
                        + " AND (collection <> ? OR expires_second <= ?)"
                        + " ORDER BY expires_second LIMIT ?" + sql.dialect().skipLocked() + ")",
                second,
                ReplayMark.SPENT,
                replayMark,
                limit);
    }
}
