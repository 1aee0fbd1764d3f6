package dev.postern.vault;

import dev.postern.spi.Content;
import dev.postern.spi.Location;
import dev.postern.vault.internal.Disk;
import dev.postern.vault.internal.VaultException;
import dev.postern.vault.internal.document.Address;
import dev.postern.vault.internal.document.Pointer;
import dev.postern.vault.internal.sops.Identities;
import dev.postern.vault.internal.sops.SopsFile;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.Optional;

/** One value in a SOPS file. */
record SopsLocation(Path file, Pointer pointer, Optional<Path> identityFile) implements Location {
    @Override
    public Content read() throws IOException {
        try {
            SopsFile stored = SopsFile.parse(Disk.read(file));
            Identities identities =
                    identityFile.isPresent() ? Identities.read(identityFile.get()) : Identities.find(System.getenv());
            return Content.of(stored.open(identities).valueAt(pointer).revealBytes());
        } catch (VaultException e) {
            throw new IOException(e.getMessage(), e);
        } catch (AccessDeniedException e) {
            throw new IOException("permission to read " + e.getFile() + " is denied", e);
        }
    }

    @Override
    public String toString() {
        return "sops:" + new Address(file.toString(), pointer);
    }
}
