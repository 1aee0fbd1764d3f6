package dev.postern.vault.internal.oci;

import dev.postern.Bytes;
import java.util.Map;

/** What a manifest says about one layer. */
public record Blob(String mediaType, String digest, long size, Map<String, String> annotations) {
    public static Blob of(String mediaType, Bytes content, Map<String, String> annotations) {
        return new Blob(mediaType, digestOf(content), content.length(), annotations);
    }

    public static String digestOf(Bytes content) {
        return "sha256:" + Bytes.sha256(content.toArray()).toHex();
    }
}
