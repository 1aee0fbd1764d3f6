package dev.postern.jwt.internal.dpop;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A URL as a DPoP proof names it: without query and fragment, and normalized by RFC 3986, sections 6.2.2 and 6.2.3. */
public final class TargetUri {
    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

    private static final Pattern ORIGIN_AND_PATH = Pattern.compile("([^/?#]*//[^/?#]*)([^?#]*)");
    // Browsers leave these in a path as they are. URI refuses them, so the request's own URL has them escaped.
    private static final Pattern UNESCAPED_BY_BROWSERS = Pattern.compile("[|^\\[\\]]");

    private TargetUri() {}

    public static boolean same(String claimed, URI actual) {
        Matcher parts = ORIGIN_AND_PATH.matcher(claimed);
        if (!parts.lookingAt()) {
            return false;
        }
        String path = UNESCAPED_BY_BROWSERS
                .matcher(parts.group(2))
                .replaceAll(bare -> "%" + Integer.toHexString(bare.group().charAt(0)));
        try {
            return of(new URI(parts.group(1) + path)).equals(of(actual));
        } catch (URISyntaxException e) {
            return false;
        }
    }

    static boolean sameOrigin(URI one, URI other) {
        return originOf(one).equals(originOf(other));
    }

    public static String of(URI url) {
        String path = Objects.requireNonNullElse(url.getRawPath(), "");
        return originOf(url) + removeDotSegments(ESCAPE.matcher(path).replaceAll(escape -> normalized(escape.group())));
    }

    private static String originOf(URI url) {
        String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
        String host = String.valueOf(url.getRawAuthority()).toLowerCase(Locale.ROOT);
        String defaultPort = scheme.equals("https") ? ":443" : ":80";
        String port = host.endsWith(defaultPort) ? defaultPort : host.endsWith(":") ? ":" : "";
        return scheme + "://" + host.substring(0, host.length() - port.length());
    }

    /** RFC 3986, section 5.2.4. {@link URI#normalize} would also take {@code //} for {@code /}. */
    private static String removeDotSegments(String path) {
        Deque<String> kept = new ArrayDeque<>();
        String[] segments = path.split("/", -1);
        for (int i = 1; i < segments.length; i++) {
            if (segments[i].equals("..")) {
                kept.pollLast();
            }
            if (!segments[i].equals(".") && !segments[i].equals("..")) {
                kept.add(segments[i]);
            } else if (i == segments.length - 1) {
                kept.add("");
            }
        }
        return "/" + String.join("/", kept);
    }

    private static String normalized(String escape) {
        char plain = (char) HexFormat.fromHexDigits(escape, 1, 3);
        return (plain < 0x80 && Character.isLetterOrDigit(plain)) || "-._~".indexOf(plain) >= 0
                ? String.valueOf(plain)
                : escape.toUpperCase(Locale.ROOT);
    }
}
