package dev.postern.spi;

import dev.postern.Bytes;
import dev.postern.Secret;
import dev.postern.store.StoreException;

/**
 * Encrypts secrets that must be read back, under the configuration's {@code master_key}. It is safe across threads, and each
 * method throws a {@link StoreException} if the keys cannot be had.
 */
public interface Sealer {
    /**
     * Seals a secret.
     *
     * @param place names the record and the field that will hold it, so that it cannot be moved to another
     */
    Bytes seal(Secret secret, String place);

    /**
     * Opens what was sealed for this place.
     *
     * @throws StoreException also if it was altered, or sealed for another place
     */
    Secret open(Bytes sealed, String place);
}
