package dev.postern.jwt.internal;

import dev.postern.spi.Content;
import dev.postern.spi.Location;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Map;

/** An issuer's key set, found anew through its metadata at every read (OpenID Connect Discovery 1.0, section 4). */
record Discovery(String issuer, Location metadata) implements Location {
    static URI urlOf(String issuer) throws URISyntaxException {
        // Entra describes all its tenants under the name "common".
        String base = issuer.replace(Issuers.TENANT, "common");
        URI url = new URI((base.endsWith("/") ? base : base + "/") + ".well-known/openid-configuration");
        if (url.getScheme() == null || url.getRawQuery() != null || url.getRawFragment() != null) {
            throw new URISyntaxException("", "not an issuer's URL");
        }
        return url;
    }

    @Override
    public Content read() throws IOException {
        Map<String, Object> document = Json.object(metadata.read().text());
        // Section 4.3: otherwise one issuer's keys could be passed off as another's.
        if (!issuer.equals(document.get("issuer"))) {
            throw new IOException("it describes the issuer "
                    + Rejection.quote(document.getOrDefault("issuer", "(none)")) + ", not " + issuer);
        }
        Location keys = metadata.follow(keysUrl(document));
        try {
            return keys.read();
        } catch (IOException e) {
            throw new IOException("its key set " + keys + " cannot be read: " + e.getMessage(), e);
        }
    }

    private static URI keysUrl(Map<String, Object> document) throws IOException {
        if (!(document.get("jwks_uri") instanceof String url)) {
            throw new IOException("it has no jwks_uri");
        }
        try {
            return new URI(url);
        } catch (URISyntaxException e) {
            throw new IOException("its jwks_uri is not a URL", e);
        }
    }

    @Override
    public boolean isRemote() {
        return true;
    }

    @Override
    public String toString() {
        return metadata.toString();
    }
}
