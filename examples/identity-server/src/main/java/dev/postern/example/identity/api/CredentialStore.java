package dev.postern.example.identity.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.postern.Bytes;
import dev.postern.Page;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import dev.postern.spi.Sealer;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Database credentials in the store: one record for a system account, under its name. */
final class CredentialStore {
    private static final String COLLECTION = "identity.pgcreds";
    private static final int FORMAT = 1;
    private static final JsonMapper JSON = new JsonMapper();

    private final AuthRegistry auth;

    /** Where a database is, and who logs in to it. */
    record Address(String host, int port, String database, String username) {}

    /** One record. Its version is that which a write must find. */
    record Entry(
            String account,
            long version,
            Address address,
            Bytes sealed,
            Optional<String> owner,
            Set<String> grantees,
            Instant updatedAt) {}

    CredentialStore(AuthRegistry auth) {
        this.auth = auth;
    }

    Optional<Entry> find(String account) {
        return auth.store().get(COLLECTION, account).map(CredentialStore::read);
    }

    /** One page. Its cursor is sealed, since it is the name of an account that the caller may not be allowed to know of. */
    Page<Entry> list(String cursor, int limit) {
        List<Entry> entries = auth.store().list(COLLECTION, "", cursor.isEmpty() ? "" : behind(cursor), limit).stream()
                .map(CredentialStore::read)
                .toList();
        return new Page<>(
                entries,
                entries.size() < limit
                        ? Optional.empty()
                        : Optional.of(
                                sealer().seal(Secret.of(entries.get(limit - 1).account()), COLLECTION)
                                        .toHex()));
    }

    private String behind(String cursor) {
        try {
            return sealer().open(Bytes.of(HexFormat.of().parseHex(cursor)), COLLECTION)
                    .reveal();
        } catch (IllegalArgumentException | StoreException forged) {
            throw new IllegalArgumentException("The field after must be the next of an earlier page");
        }
    }

    Entry save(Entry entry) {
        ObjectNode json = JSON.createObjectNode()
                .put("host", entry.address().host())
                .put("port", entry.address().port())
                .put("database", entry.address().database())
                .put("username", entry.address().username())
                .put("password", entry.sealed().toHex())
                .put("updated_at", entry.updatedAt().toString())
                .putPOJO("grantees", entry.grantees());
        entry.owner().ifPresent(owner -> json.put("owner", owner));
        commit(Write.put(COLLECTION, entry.account(), StoredValue.of(FORMAT, Bytes.of(json.toString())))
                .ifVersion(entry.version()));
        return entry;
    }

    void delete(Entry entry) {
        commit(Write.delete(COLLECTION, entry.account()).ifVersion(entry.version()));
    }

    private void commit(Write write) {
        if (auth.store().commit(List.of(write)).isEmpty()) {
            throw new IllegalStateException("Someone else has just changed these credentials; look again and retry");
        }
    }

    Bytes seal(String account, Secret password) {
        return sealer().seal(password, placeOf(account));
    }

    Secret open(Entry entry) {
        return sealer().open(entry.sealed(), placeOf(entry.account()));
    }

    private static String placeOf(String account) {
        return COLLECTION + " " + account + " password";
    }

    private Sealer sealer() {
        return auth.sealer().orElseThrow(() -> new StoreException("there is no master_key"));
    }

    private static Entry read(StoredRecord stored) {
        if (stored.value().format() != FORMAT) {
            throw new StoreException(
                    "database credentials have format " + stored.value().format() + ", from a later release");
        }
        try {
            JsonNode json = JSON.readTree(stored.value().data().toArray());
            return new Entry(
                    stored.key(),
                    stored.version(),
                    new Address(
                            json.required("host").asText(),
                            json.required("port").asInt(),
                            json.required("database").asText(),
                            json.required("username").asText()),
                    Bytes.of(HexFormat.of().parseHex(json.required("password").asText())),
                    json.optional("owner").map(JsonNode::asText),
                    new TreeSet<>(json.required("grantees")
                            .valueStream()
                            .map(JsonNode::asText)
                            .toList()),
                    Instant.parse(json.required("updated_at").asText()));
        } catch (IOException | IllegalArgumentException | DateTimeException e) {
            throw new StoreException("the database credentials of " + stored.key() + " are damaged");
        }
    }
}
