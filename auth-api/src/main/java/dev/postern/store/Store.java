package dev.postern.store;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Versioned records in named collections.
 *
 * <p>An implementation is safe across threads, and each method throws a {@link StoreException} when the store is out of
 * reach. An expired record behaves as absent. A full store refuses writes, and never drops a live record.
 */
public interface Store {
    /** The most that one page of records or changes can hold. */
    int MAX_PAGE = 1000;

    /**
     * The live record under this key. It may come from a cache, and so miss what another node wrote in the last second; but
     * never what was committed here, nor the write that made a commit fail here.
     */
    Optional<StoredRecord> get(String collection, String key);

    /**
     * One page of the live records whose keys begin with the prefix, in the order of their keys. A page that is shorter
     * than the limit is the last.
     *
     * @param after the last key of the previous page, or empty text for the first page
     * @param limit from 1 to {@link #MAX_PAGE}
     */
    List<StoredRecord> list(String collection, String prefix, String after, int limit);

    /**
     * Makes all the writes, or none. Readers here never see a part of them; another node's {@link #get} may, for a second.
     *
     * @param writes at least one, and at most one for each key
     * @return the version that the written records now have, or empty if a write's condition did not hold. A version is
     *     greater than all before it, so a record that is deleted and made again never repeats one.
     */
    OptionalLong commit(List<Write> writes);

    /** The cursor from which {@link #changesSince} reports what is committed after this call. */
    long cursor();

    /**
     * The keys that were written or deleted after the cursor, oldest first. Expiry is not reported.
     *
     * @param limit from 1 to {@link #MAX_PAGE}
     * @return empty if the store no longer remembers that far back; the caller must then drop all that it has cached
     */
    Optional<Changes> changesSince(long cursor, int limit);

    /** Why the store cannot be used now, or empty if it can. This must not block. */
    default Optional<String> whyNotReady() {
        return Optional.empty();
    }
}
