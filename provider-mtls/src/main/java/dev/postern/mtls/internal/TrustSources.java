package dev.postern.mtls.internal;

import dev.postern.Reason;
import dev.postern.mtls.internal.Trust.Loaded;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import dev.postern.spi.Source;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The CAs, intermediates and CRLs as they change. */
final class TrustSources {
    private final Source<Loaded<Anchors>> anchors;
    private final @Nullable Source<Loaded<List<X509Certificate>>> intermediates;
    private final @Nullable Source<Loaded<Crls>> crls;

    TrustSources(Settings settings, ProviderContext context, ValidationPolicy policy) {
        anchors = watch(
                context, settings.get("ca_certs_path"), content -> new Anchors(Bundle.certificatesIn(content), policy));
        intermediates = settings.find("intermediates_path")
                .map(path -> watch(context, path, Bundle::certificatesIn))
                .orElse(null);
        crls = settings.find("crls_path")
                .map(path -> watch(context, path, content -> new Crls(Bundle.crlsIn(content), policy)))
                .orElse(null);
    }

    private static <T> Source<Loaded<T>> watch(ProviderContext context, Setting path, Source.Parser<T> parser) {
        return context.watch(new Bundle(path.asLocation()), content -> Loaded.of(parser.parse(content)));
    }

    Trust current() throws Rejection {
        return new Trust(
                inForce(anchors, Reason.KEYS_UNAVAILABLE, "CAs"),
                intermediates == null
                        ? Optional.empty()
                        : Optional.of(inForce(intermediates, Reason.KEYS_UNAVAILABLE, "intermediates")),
                crls == null ? Optional.empty() : Optional.of(inForce(crls, Rejection.REVOCATION_UNKNOWN, "CRLs")));
    }

    private static <T> T inForce(Source<T> source, Reason otherwise, String what) throws Rejection {
        return source.current()
                .orElseThrow(() -> new Rejection(
                        otherwise,
                        "The " + what + " are unavailable"
                                + source.problem().map(why -> ": " + why).orElse("")));
    }
}
