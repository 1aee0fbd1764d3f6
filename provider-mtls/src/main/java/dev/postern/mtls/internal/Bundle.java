package dev.postern.mtls.internal;

import dev.postern.spi.Content;
import dev.postern.spi.Location;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A file or a folder of certificates or CRLs, read as one content, so that a change to any file is one reload. */
record Bundle(Location location) implements Location {
    private static final int MAX_BYTES = 64 << 20;

    /** Each file as what to call it in a message, its length and its bytes. */
    @Override
    public Content read() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        for (Location file : location.files()) {
            String label = file.equals(location) ? "" : file + ": ";
            byte[] content;
            try {
                content = file.read().bytes();
            } catch (IOException e) {
                throw new IOException(label + e.getMessage(), e);
            }
            if (bytes.size() + content.length > MAX_BYTES) {
                throw new IOException("its files hold more than 64 MiB");
            }
            out.writeUTF(label);
            out.writeInt(content.length);
            out.write(content);
        }
        return Content.of(bytes.toByteArray());
    }

    static List<X509Certificate> certificatesIn(Content bundle) throws IOException {
        return itemsIn(bundle, X509Certificate.class, "certificate");
    }

    static List<X509CRL> crlsIn(Content bundle) throws IOException {
        return itemsIn(bundle, X509CRL.class, "CRL");
    }

    /** A file that cannot be read spoils the bundle: it might be the CRL that revokes someone. */
    private static <T> List<T> itemsIn(Content bundle, Class<T> kind, String name) throws IOException {
        Set<T> items = new LinkedHashSet<>();
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bundle.bytes()));
        while (in.available() > 0) {
            String label = in.readUTF();
            try {
                PemOrDer.itemsIn(in.readNBytes(in.readInt())).stream()
                        .filter(kind::isInstance)
                        .map(kind::cast)
                        .forEach(items::add);
            } catch (IOException e) {
                throw new IOException(label + e.getMessage(), e);
            }
        }
        if (items.isEmpty()) {
            throw new IOException("it holds no " + name);
        }
        return List.copyOf(items);
    }

    @Override
    public boolean isRemote() {
        return location.isRemote();
    }

    @Override
    public String toString() {
        return location.toString();
    }
}
