package dev.postern.jwt.internal.issuing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.postern.Secret;
import dev.postern.jwt.internal.jose.Jws;
import dev.postern.jwt.internal.keys.KeySet;
import dev.postern.jwt.internal.keys.KeySetParser;
import dev.postern.spi.Blocking;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Sealer;
import dev.postern.spi.Source;
import dev.postern.store.OptimisticUpdate;
import dev.postern.store.RecordCodec;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import dev.postern.store.StoredRecord;
import dev.postern.store.Write;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** An issuer's signing keys in the store, which are also where its provider's keys come from. */
public final class SigningKeyStore implements Source<KeySet> {
    private static final String COLLECTION = SigningKeyRecord.COLLECTION;
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final String key;
    private final Store store;
    private final RecordCodec codec;
    private final Sealer sealer;
    private final InstantSource clock;
    private final AtomicLong lastDirectRead = new AtomicLong(System.nanoTime() - PAUSE_NANOS);
    private volatile View view = new View(Optional.empty(), Optional.of(new KeySet(List.of(), List.of())), Instant.MAX);

    /** The keys of one version of the record, until the next of them retires. */
    private record View(Optional<StoredRecord> stored, Optional<KeySet> keys, Instant until) {
        long version() {
            return stored.isPresent() ? stored.get().version() : Write.ABSENT;
        }
    }

    SigningKeyStore(String issuer, Sealer sealer, ProviderContext context) {
        key = IssuedTokenStore.hashOf(issuer);
        store = context.store();
        codec = context.recordCodec();
        clock = context.clock();
        this.sealer = sealer;
    }

    @Override
    public Optional<KeySet> current() {
        return viewOf(store.get(COLLECTION, key)).keys();
    }

    /** Reads past the store's cache, since another node may have made a key a moment ago. */
    @Override
    public Optional<KeySet> refresh() {
        long last = lastDirectRead.get();
        long now = System.nanoTime();
        if (now - last < PAUSE_NANOS) {
            return current();
        }
        Blocking.require(); // An attempt that is abandoned must not use up the turn.
        return lastDirectRead.compareAndSet(last, now) ? viewOf(direct()).keys() : current();
    }

    @Override
    public Optional<String> problem() {
        return Optional.empty();
    }

    private Optional<StoredRecord> direct() {
        return store.list(COLLECTION, key, "", 1).stream().findFirst();
    }

    private View viewOf(Optional<StoredRecord> seen) {
        View last = view;
        boolean newer = seen.isPresent() && seen.get().version() > last.version();
        Instant now = clock.instant();
        if (!newer && now.isBefore(last.until())) {
            return last;
        }
        StoredRecord stored = (newer ? seen : last.stored()).orElseThrow();
        List<SigningKeyRecord.PublishedKey> published = read(stored).at(now);
        View next = new View(
                Optional.of(stored),
                Optional.of(KeySetParser.ofJwks(published.stream()
                        .map(SigningKeyRecord.PublishedKey::jwk)
                        .toList())),
                published.stream()
                        .map(SigningKeyRecord.PublishedKey::until)
                        .min(Comparator.naturalOrder())
                        .orElse(Instant.MAX));
        view = next;
        return next;
    }

    /** The ids of the keys that verify now, as the store itself has them. */
    public Set<String> ids() {
        return direct().stream()
                .flatMap(stored -> read(stored).at(clock.instant()).stream())
                .map(SigningKeyRecord.PublishedKey::id)
                .collect(toSet());
    }

    /** The record as the store itself has it, so that nothing is signed with a key that was just withdrawn. The first call makes it. */
    SigningKeyRecord chain() {
        return direct().map(this::read).orElseGet(() -> {
            store.commit(List.of(Write.insert(
                    COLLECTION,
                    key,
                    SigningKeyRecord.after(List.of(), Instant.MIN, sealer).write(codec))));
            return read(direct().orElseThrow(() -> new StoreException("the signing key that was just made is gone")));
        });
    }

    public String published() {
        SigningKeyRecord chain = store.get(COLLECTION, key).map(this::read).orElseGet(this::chain);
        return codec.toJson(Map.of(
                "keys",
                chain.at(clock.instant()).stream()
                        .map(SigningKeyRecord.PublishedKey::jwk)
                        .toList()));
    }

    Secret sign(SigningKeyRecord chain, Map<String, Object> claims) {
        String header = codec.toJson(new TreeMap<>(Map.of("alg", "EdDSA", "typ", "JWT", "kid", chain.signerId())));
        String input = Jws.encode(header.getBytes(UTF_8)) + "."
                + Jws.encode(codec.toJson(new TreeMap<>(claims)).getBytes(UTF_8));
        return Secret.of(input + "." + Jws.encode(chain.open(sealer).sign(input.getBytes(UTF_8))));
    }

    public String rotate(Duration overlap) {
        return OptimisticUpdate.retry(10, "the signing keys keep changing", () -> {
            Optional<StoredRecord> stored = direct();
            Instant now = clock.instant();
            SigningKeyRecord next = SigningKeyRecord.after(
                    stored.map(found -> read(found).at(now)).orElse(List.of()), now.plus(overlap), sealer);
            Write write = Write.put(COLLECTION, key, next.write(codec))
                    .ifVersion(stored.map(StoredRecord::version).orElse(Write.ABSENT));
            return store.commit(List.of(write)).isPresent() ? Optional.of(next.signerId()) : Optional.empty();
        });
    }

    private SigningKeyRecord read(StoredRecord stored) {
        return SigningKeyRecord.read(stored, codec);
    }
}
