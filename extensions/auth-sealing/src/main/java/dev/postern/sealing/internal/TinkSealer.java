package dev.postern.sealing.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.crypto.tink.Aead;
import dev.postern.Bytes;
import dev.postern.Secret;
import dev.postern.spi.Sealer;
import dev.postern.store.StoreException;
import java.security.GeneralSecurityException;

/** AES-256-GCM, with the place as associated data. */
record TinkSealer(StoredKeyset keyset) implements Sealer {
    @Override
    public Bytes seal(Secret secret, String place) {
        try {
            return Bytes.of(keys().encrypt(secret.revealBytes(), place.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new StoreException("a secret cannot be sealed", e);
        }
    }

    @Override
    public Secret open(Bytes sealed, String place) {
        try {
            return Secret.of(keys().decrypt(sealed.toArray(), place.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new StoreException(
                    "a sealed secret does not open: it was altered or moved, or sealed after a change of master key that this node has not had",
                    e);
        }
    }

    private Aead keys() {
        try {
            return keyset.keys();
        } catch (StoredKeyset.WrongMasterKey e) {
            throw new StoreException(StoredKeyset.WRONG);
        }
    }
}
