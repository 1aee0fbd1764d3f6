package dev.postern.example.identity.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.regex.Pattern;

/** Names an account in a path, where a slash or a percent sign is refused however it is escaped. */
public final class AccountIds {
    static final String MARK = "~";
    private static final Pattern PLAIN = Pattern.compile("\\w[\\w.@-]*");

    private AccountIds() {}

    /** The name itself if it is plain, and otherwise a tilde and the name in base64url. */
    public static String of(String name) {
        return PLAIN.matcher(name).matches()
                ? name
                : MARK + Base64.getUrlEncoder().withoutPadding().encodeToString(name.getBytes(UTF_8));
    }

    /** The name behind an id. Any other text is taken as a name. */
    public static String nameOf(String id) {
        try {
            return id.startsWith(MARK) ? new String(Base64.getUrlDecoder().decode(id.substring(1)), UTF_8) : id;
        } catch (IllegalArgumentException notBase64) {
            return id;
        }
    }
}
