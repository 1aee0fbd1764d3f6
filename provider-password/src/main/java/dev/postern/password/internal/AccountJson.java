package dev.postern.password.internal;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.postern.Bytes;
import dev.postern.password.Account;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.StoredValue;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Collections;
import java.util.HexFormat;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;

/** An account's record in the store. */
final class AccountJson {
    private static final int FORMAT = 1;
    private static final JsonMapper JSON = new JsonMapper();

    private AccountJson() {}

    static StoredValue write(AccountRecord account) {
        ObjectNode json = JSON.createObjectNode()
                .put("username", account.username())
                .put("type", account.type().name())
                .put("status", account.status().name())
                .put("era", account.era())
                .putPOJO("roles", account.roles())
                .putPOJO("tags", account.tags());
        account.createdAt().ifPresent(time -> json.put("created_at", time.toString()));
        account.hash().ifPresent(hash -> json.put("password_hash", hash.text()));
        account.totp().ifPresent(totp -> {
            json.put("totp", totp.sealed().toHex());
            totp.confirmedAt().ifPresent(step -> json.put("totp_confirmed_at", step));
        });
        return StoredValue.of(FORMAT, Bytes.of(json.toString()));
    }

    static AccountRecord read(StoredRecord stored) {
        if (stored.value().format() != FORMAT) {
            throw new StoreException("an account has format " + stored.value().format() + ", from a later release");
        }
        try {
            JsonNode json = JSON.readTree(stored.value().data().toArray());
            OptionalLong confirmed = json.optional("totp_confirmed_at").stream()
                    .mapToLong(JsonNode::asLong)
                    .findFirst();
            return new AccountRecord(
                    json.required("username").asText(),
                    Account.Type.valueOf(json.required("type").asText()),
                    Account.Status.valueOf(json.required("status").asText()),
                    labels(json, "roles"),
                    labels(json, "tags"),
                    json.optional("password_hash").map(hash -> PasswordHash.parse(hash.asText())),
                    json.optional("totp")
                            .map(totp -> new AccountRecord.SecondFactor(
                                    Bytes.of(HexFormat.of().parseHex(totp.asText())), confirmed)),
                    json.optional("created_at").map(time -> Instant.parse(time.asText())),
                    json.required("era").asText());
        } catch (IOException | IllegalArgumentException | DateTimeException e) {
            throw new StoreException(
                    "the record of the account " + stored.key() + " is damaged, or its hash needs more heap");
        }
    }

    private static Set<String> labels(JsonNode json, String name) {
        return Collections.unmodifiableSet(new TreeSet<>(
                json.required(name).valueStream().map(JsonNode::asText).toList()));
    }
}
