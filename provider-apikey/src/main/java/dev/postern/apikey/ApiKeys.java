package dev.postern.apikey;

import dev.postern.Bytes;
import dev.postern.Page;
import dev.postern.audit.Actor;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.NoSuchElementException;
import java.util.Optional;

/**
 * Manages the keys of an {@code apikey} provider. Each change is audited, and holds at once on this node.
 *
 * <pre>{@code
 * IssuedKey issued = auth.provider(ApiKeys.class).issue(actor, KeyTerms.of("ci").withRoles(List.of("reader")));
 * }</pre>
 *
 * <p>A method that takes an id throws a {@link NoSuchElementException} if no key has it, and an
 * {@link IllegalStateException} if the key stands in the configuration or has been revoked. Any method throws a
 * {@link StoreException} if the store is out of reach. Every change to a key ends the sessions that rest on it.
 */
public interface ApiKeys {
    /** Makes a key. Only its hash is kept, so the result is the one chance to see it. */
    IssuedKey issue(Actor actor, KeyTerms terms);

    /**
     * Takes over a key that another system issued.
     *
     * @param id how the key begins: the provider's prefix, an underscore, and eight hexadecimal digits
     * @param sha256 the hash of the whole key, which must be random enough not to be guessed from it
     * @throws IllegalArgumentException if the id or the hash has another form
     * @throws IllegalStateException if the id is taken
     */
    ApiKey importHash(Actor actor, String id, Bytes sha256, KeyTerms terms);

    /** The key with this id, in the configuration or else in the store. */
    Optional<ApiKey> find(String id);

    /**
     * One page of all keys, by id.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    Page<ApiKey> list(String after, int limit);

    /** Switches a key off, until {@link #enable}. */
    ApiKey disable(Actor actor, String id);

    /** Switches a key on again. */
    ApiKey enable(Actor actor, String id);

    /** Ends a key for good. It stays listed, and revoking it again changes nothing. */
    ApiKey revoke(Actor actor, String id);

    /**
     * Makes a key in place of another, with the same principal, terms and expiry. The two share their limits, and the old
     * one expires after the overlap.
     *
     * @throws IllegalStateException unless the key is active and has not been rotated before
     */
    IssuedKey rotate(Actor actor, String id, Duration overlap);

    /** {@link #rotate(Actor, String, Duration)}, with another expiry for the new key. The old one may have expired. */
    IssuedKey rotate(Actor actor, String id, Duration overlap, Instant expiresAt);
}
