package dev.postern.apikey.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.postern.Secret;
import dev.postern.spi.Setting;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;

/** The shape of a provider's keys: the prefix, an underscore and 8 hexadecimal digits are the id, and 56 more follow. */
record KeyFormat(String marker) {
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final int ID_DIGITS = 8;
    private static final int KEY_BYTES = 32;

    static KeyFormat of(Optional<Setting> prefix) {
        if (prefix.isPresent() && !prefix.get().asString().matches("[A-Za-z][A-Za-z0-9_]{0,31}(?<!_)")) {
            throw prefix.get().error("must be up to 32 letters, digits and underscores, without the final underscore");
        }
        return new KeyFormat(prefix.map(Setting::asString).orElse("pk") + "_");
    }

    Secret generate() {
        byte[] random = new byte[KEY_BYTES];
        RANDOM.nextBytes(random);
        return Secret.of(marker + HexFormat.of().formatHex(random));
    }

    /** What stands where a key has its id. */
    String idOf(Secret key) {
        return new String(key.revealBytes(), 0, Math.min(key.length(), marker.length() + ID_DIGITS), ISO_8859_1);
    }

    boolean isId(String text) {
        if (text.length() != marker.length() + ID_DIGITS || !text.startsWith(marker)) {
            return false;
        }
        for (int i = marker.length(); i < text.length(); i++) {
            if (!HexFormat.isHexDigit(text.charAt(i))) {
                return false;
            }
        }
        return true;
    }

    /** Describes an id, for a message that must not quote what may be a whole key. */
    String idForm() {
        return marker + " and the first " + ID_DIGITS + " hexadecimal digits of a key";
    }
}
