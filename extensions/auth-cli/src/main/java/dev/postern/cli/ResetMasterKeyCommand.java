package dev.postern.cli;

import dev.postern.ConfigException;
import dev.postern.Resource;
import dev.postern.Secret;
import dev.postern.jwt.internal.issuing.SigningKeyRecord;
import dev.postern.login.Logins;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.RecordCodecs;
import dev.postern.registry.Status;
import dev.postern.spi.Sealer;
import dev.postern.store.RecordFields;
import dev.postern.store.Store;
import dev.postern.store.StoreMaintenance;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code postern store reset-master-key}. It replaces the keyset and the signing keys, and ends OpenID logins,
 * for every service that shares the store. Whatever else was sealed stays in place and cannot be opened, so an account
 * keeps demanding its second factor.
 */
@Command(
        name = "reset-master-key",
        description =
                "Starts again with the configured master key, after the old one was lost. It lists the secrets that"
                        + " will be lost, and exits 1 without a change unless you confirm.")
final class ResetMasterKeyCommand implements Callable<Integer> {
    private static final String KEYSET = "sealing";
    /** A record that exists from the deletion of the keyset until all else is done. */
    private static final String UNFINISHED = "reset";

    private static final String LOGINS = "postern.logins";
    private static final String LOGIN_TOKENS = "postern.logins.tokens";
    private static final int MAX_OVERLAP_DAYS = 3660;
    private static final String WRONG_KEY = "sealed under another master key";
    private static final Map<String, String> CONSEQUENCES = Map.of(
            SigningKeyRecord.COLLECTION,
            "private keys that sign tokens. This command makes new ones.",
            LOGIN_TOKENS,
            "tokens of people who logged in through an OpenID provider. This command ends their sessions.",
            "postern.accounts",
            "secrets for one-time codes. These accounts still demand a second factor. Their passkeys and recovery"
                    + " codes work, but their authenticators' codes will not. Once you know that the owner is asking,"
                    + " run: postern account remove-totp NAME");
    private static final String OTHER = "secrets that must be stored again by whoever owns them.";

    private final Terminal terminal;

    @Mixin
    private final StoreOptions options = new StoreOptions();

    @Option(
            names = "--overlap",
            required = true,
            paramLabel = "DURATION",
            description = "How long tokens that were already signed still work, such as 30d."
                    + " Give 0s if the old master key may have been stolen.")
    private Duration overlap = Duration.ZERO;

    ResetMasterKeyCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        if (overlap.toDays() > MAX_OVERLAP_DAYS) {
            throw new CommandException("the overlap may be at most " + MAX_OVERLAP_DAYS + " days");
        }
        try (StoreMaintenance database = options.maintenance(terminal)) {
            Store store = database.store();
            Optional<StoredRecord> keyset = store.get(SealedSecrets.KEYSETS, KEYSET);
            if (keyset.isEmpty() || !hasWrongKey()) {
                if (store.get(SealedSecrets.KEYSETS, UNFINISHED).isEmpty()) {
                    throw new CommandException((keyset.isEmpty()
                                    ? "the store has no keyset, so any master key works"
                                    : "the configured master key opens the store's keyset")
                            + ", and there is nothing to reset");
                }
                // The output of this run may replace the file that has the first run's list.
                report(database, "An earlier reset was interrupted, and this finishes it. Lost for good are:");
            } else if (!deleteIfConfirmed(database, keyset.get())) {
                terminal.err().printf("%nNothing was changed.%n");
                return Postern.EXIT_NEGATIVE;
            }
        }
        startAgain();
        return Postern.EXIT_OK;
    }

    private boolean deleteIfConfirmed(StoreMaintenance database, StoredRecord keyset) throws IOException {
        long lost = report(database, "The configured master key does not open this store. A reset loses for good:");
        terminal.err().println("""
                If you still have the old key, stop here and give it as master_key.previous.
                Otherwise stop every node and back the store up first.
                """);
        String phrase = "lose " + lost + (lost == 1 ? " secret" : " secrets");
        if (!terminal.ask("To go on, type \"" + phrase + "\": ").equals(phrase)) {
            return false;
        }
        List<Write> writes = new ArrayList<>(List.of(
                Write.delete(SealedSecrets.KEYSETS, KEYSET).ifVersion(keyset.version()),
                Write.put(
                        SealedSecrets.KEYSETS,
                        UNFINISHED,
                        RecordCodecs.json().write(1, new RecordFields().put("lost_secrets", lost)))));
        // In the same commit, so that an interruption leaves no old key trusted for longer.
        Instant until = terminal.clock().instant().plus(overlap);
        SealedSecrets.records(database.store(), SigningKeyRecord.COLLECTION)
                .forEach(stored ->
                        writes.add(replacing(stored, signingKeysIn(stored).retiredBy(until))));
        if (database.store().commit(writes).isEmpty()) {
            throw new CommandException("a node has just changed the keyset, so nothing was reset; stop every node");
        }
        return true;
    }

    /** Only a key that was tried and is wrong counts. An outage or another error must not cost any secret. */
    private boolean hasWrongKey() {
        try (AuthRegistry registry = options.open(terminal)) {
            useKeyset(registry);
            return false;
        } catch (ConfigException e) {
            if (String.valueOf(e.getMessage()).contains(WRONG_KEY)) {
                return true;
            }
            throw e;
        }
    }

    /** Opens the keyset, or creates it under the configured master key. */
    private Sealer useKeyset(AuthRegistry registry) {
        Sealer sealer = registry.sealer()
                .orElseThrow(() -> new CommandException(
                        options.config.file() + " has no master_key; configure the new one first"));
        sealer.seal(Secret.of("test"), SealedSecrets.KEYSETS);
        return sealer;
    }

    /** Lists each secret, says what its loss means, and returns their number. */
    private long report(StoreMaintenance database, String heading) throws IOException {
        Store store = database.store();
        Map<String, Long> counts = new TreeMap<>();
        for (String collection : database.collections()) {
            counts.put(collection, SealedSecrets.in(store, collection).count());
        }
        counts.values().removeIf(count -> count == 0);
        options.printer.print(
                terminal,
                counts.keySet().stream()
                        .flatMap(collection -> SealedSecrets.in(store, collection))
                        .map(found -> new TreeMap<String, Object>(
                                Map.of("collection", found.collection(), "key", found.key(), "field", found.field()))),
                "collection",
                "key",
                "field");
        terminal.err().printf("%n%s%n", heading);
        counts.forEach((collection, count) -> terminal.err()
                .printf("- %s (%s): %s%n", collection, count, CONSEQUENCES.getOrDefault(collection, OTHER)));
        terminal.err().println("""
                - whatever was sealed and is kept elsewhere or in another form, which this list cannot show.
                Passwords, passkeys, recovery codes, API keys, other sessions, rules and the audit log are kept.""");
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    private void startAgain() {
        try (AuthRegistry registry = options.openForWriting(terminal)) {
            StoredRecord unfinished = registry.store()
                    .get(SealedSecrets.KEYSETS, UNFINISHED)
                    .orElseThrow(() -> new CommandException("another command has just finished the reset"));
            long lost = RecordCodecs.json()
                    .read(unfinished.value(), 1, "the unfinished reset", json -> json.number("lost_secrets"));
            registry.audit(StoreOptions.actor()
                    .did(
                            "master_key.reset",
                            Resource.of("keyset", KEYSET),
                            terminal.clock().instant())
                    .detail("lost_secrets", String.valueOf(lost))
                    .build());
            rotateSigningKeys(registry, useKeyset(registry));
            endLogins(registry);
            registry.store().commit(List.of(Write.delete(SealedSecrets.KEYSETS, UNFINISHED)));
        }
        terminal.err().println("The store now uses the configured master key. Back it up, and give it to every node.");
    }

    private void rotateSigningKeys(AuthRegistry registry, Sealer sealer) {
        Instant now = terminal.clock().instant();
        SealedSecrets.records(registry.store(), SigningKeyRecord.COLLECTION).forEach(stored -> {
            SigningKeyRecord next = SigningKeyRecord.after(signingKeysIn(stored).keys(), now.plus(overlap), sealer);
            if (registry.store().commit(List.of(replacing(stored, next))).isEmpty()) {
                throw new CommandException(
                        "a node has just changed a signing key; stop every node, and run this again");
            }
            String id = next.signerId();
            registry.audit(StoreOptions.actor()
                    .did("signing_key.rotated", Resource.of("signing_key", id), now)
                    .detail("overlap", overlap.toString())
                    .build());
            terminal.err().printf("The issuer whose hash is %s now signs with the key %s.%n", stored.key(), id);
        });
    }

    private static SigningKeyRecord signingKeysIn(StoredRecord stored) {
        return SigningKeyRecord.read(stored, RecordCodecs.json());
    }

    private static Write replacing(StoredRecord stored, SigningKeyRecord next) {
        return Write.put(stored.collection(), stored.key(), next.write(RecordCodecs.json()))
                .ifVersion(stored.version());
    }

    /** Their cookies would be answered as an outage until they expired, and never lead to a new login. */
    private void endLogins(AuthRegistry registry) {
        for (Status.Provider provider : registry.status().providers()) {
            loginsOf(registry, provider.name())
                    .map(logins -> logins.revokeEveryone(StoreOptions.actor()))
                    .ifPresent(ended -> terminal.err()
                            .printf("Sessions of the provider %s that were ended: %s%n", provider.name(), ended));
        }
        // A provider ends only its own. The other records of a session are of no use without these, and expire.
        long others = 0;
        for (Iterator<StoredRecord> each =
                        SealedSecrets.records(registry.store(), LOGINS).iterator();
                each.hasNext();
                others++) {
            String id = each.next().key();
            registry.store().commit(List.of(Write.delete(LOGINS, id), Write.delete(LOGIN_TOKENS, id)));
        }
        if (others > 0) {
            terminal.err().printf("Login sessions of other services that were ended: %s%n", others);
        }
    }

    private static Optional<Logins> loginsOf(AuthRegistry registry, String name) {
        try {
            return Optional.of(registry.provider(name, Logins.class));
        } catch (NoSuchElementException offersNone) {
            return Optional.empty();
        }
    }
}
