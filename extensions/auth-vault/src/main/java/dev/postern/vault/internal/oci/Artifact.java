package dev.postern.vault.internal.oci;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.postern.Bytes;
import dev.postern.vault.internal.VaultException;
import java.util.List;
import java.util.Map;
import land.oras.ArtifactType;
import land.oras.Config;
import land.oras.Layer;
import land.oras.Manifest;

/** An OCI image manifest, with the exact bytes from which its digest comes. */
public record Artifact(Bytes manifest, List<Blob> layers, Map<String, String> annotations) {
    static final Bytes EMPTY_CONFIG = Bytes.of("{}");

    public static Artifact of(String type, List<Blob> layers, Map<String, String> annotations) {
        return of(Manifest.empty().withArtifactType(ArtifactType.from(type)).withAnnotations(annotations), layers);
    }

    static Artifact of(Blob config, List<Blob> layers) {
        return of(Manifest.empty().withConfig(Config.fromBlob(config.mediaType(), layerOf(config))), layers);
    }

    private static Artifact of(Manifest head, List<Blob> layers) {
        return parse(Bytes.of(
                head.withLayers(layers.stream().map(Artifact::layerOf).toList()).toJson()));
    }

    private static Layer layerOf(Blob blob) {
        return Layer.fromDigest(blob.digest(), blob.size())
                .withMediaType(blob.mediaType())
                .withAnnotations(blob.annotations());
    }

    public static Artifact parse(Bytes bytes) {
        try {
            Manifest manifest = Manifest.fromJson(new String(bytes.toArray(), UTF_8));
            List<Blob> layers = manifest.getLayers().stream()
                    .map(layer -> new Blob(
                            requireNonNull(layer.getMediaType()),
                            requireNonNull(layer.getDigest()),
                            requireNonNull(layer.getSize()),
                            Map.copyOf(layer.getAnnotations())))
                    .toList();
            return new Artifact(bytes, layers, Map.copyOf(manifest.getAnnotations()));
        } catch (RuntimeException e) {
            throw new VaultException("the registry's manifest is malformed");
        }
    }

    public String digest() {
        return Blob.digestOf(manifest);
    }
}
