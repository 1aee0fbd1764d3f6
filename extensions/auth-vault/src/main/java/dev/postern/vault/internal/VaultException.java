package dev.postern.vault.internal;

import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Something cannot be read or done, for a reason that the user can mend. The message holds no secret. */
public class VaultException extends IllegalStateException {
    private static final long serialVersionUID = 1;
    private static final Pattern HIDDEN = Pattern.compile("[\\p{C}\\p{Zl}\\p{Zp}]");

    /** Characters that could drive a terminal are replaced, since a message may quote a key or a registry. */
    public VaultException(String message) {
        super(HIDDEN.matcher(message).replaceAll("?"));
    }

    /** Runs a step, and says what it was about if it fails. */
    public static <T> T about(Object subject, Supplier<T> step) {
        try {
            return step.get();
        } catch (VaultException e) {
            throw new VaultException(subject + ": " + e.getMessage());
        }
    }
}
