package dev.postern.jwt.internal;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;

/** A URL as a DPoP proof names it: without query and fragment, and normalized by RFC 3986, sections 6.2.2 and 6.2.3. */
final class TargetUri {
    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

    private TargetUri() {}

    static boolean same(String claimed, URI actual) {
        try {
            return of(new URI(claimed.split("[?#]", 2)[0])).equals(of(actual));
        } catch (URISyntaxException e) {
            return false;
        }
    }

    static String of(URI url) {
        String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
        String host = String.valueOf(url.getRawAuthority()).toLowerCase(Locale.ROOT);
        String usualPort = scheme.equals("https") ? ":443" : ":80";
        String path = Objects.requireNonNullElse(url.normalize().getRawPath(), "");
        return scheme + "://"
                + (host.endsWith(usualPort) ? host.substring(0, host.length() - usualPort.length()) : host)
                + (path.isEmpty() ? "/" : ESCAPE.matcher(path).replaceAll(escape -> normalized(escape.group())));
    }

    private static String normalized(String escape) {
        char plain = (char) HexFormat.fromHexDigits(escape, 1, 3);
        return (plain < 0x80 && Character.isLetterOrDigit(plain)) || "-._~".indexOf(plain) >= 0
                ? String.valueOf(plain)
                : escape.toUpperCase(Locale.ROOT);
    }
}
