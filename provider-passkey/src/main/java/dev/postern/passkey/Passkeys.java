package dev.postern.passkey;

import dev.postern.Credential;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.store.StoreException;
import java.util.List;
import java.util.NoSuchElementException;

/**
 * The ceremonies of <a href="https://www.w3.org/TR/webauthn-3/#sctn-rp-operations">WebAuthn, section 7</a>, for a host
 * that does not use the provider's own HTTP paths. Options and responses are JSON, as the {@link #script} takes and
 * gives them.
 *
 * <pre>{@code
 * Passkeys passkeys = auth.provider(Passkeys.class);
 * String options = passkeys.loginOptions(); // The browser answers with an assertion.
 * Decision decision = auth.check(AuthRequest.to("login").credential(passkeys.credential(assertion)).build());
 * }</pre>
 *
 * <p>It is thread-safe. Methods may block on the store, and throw a {@link StoreException} if it is unavailable. A
 * change is audited under its {@code actor}, and throws a {@link RefusedException} unless the actor's login is fresh.
 * It does not ask the policy, so authorize it first.
 */
public interface Passkeys {
    /** Returns the JavaScript module for the browser, in ASCII. */
    String script();

    /** Returns the setting {@code passwordless}: whether a login page should offer a passkey alone. */
    boolean isPasswordless();

    /** Returns the options for a login with a passkey alone. They name no account, and nothing is stored for them. */
    String loginOptions();

    /**
     * Returns the options for a login with a password and a passkey. They list the account's keys, so call this only
     * after its password was refused with {@link Reason#OTP_REQUIRED}, which shows that it was right.
     *
     * @throws NoSuchElementException if the account has no passkey for this site
     */
    String loginOptionsFor(String username);

    /** Returns the credential for a login with a passkey alone. Nothing is verified until the registry checks it. */
    Credential credential(String assertion);

    /**
     * Returns the credential for a login with a password, and a passkey as the second factor.
     *
     * @throws IllegalArgumentException if the name holds a colon
     */
    Credential credential(String assertion, String username, Secret password);

    /**
     * Returns the options for registering a passkey for the actor's own account.
     *
     * @throws IllegalStateException if the actor has no stored account with a password, or it has too many passkeys
     */
    String registrationOptions(Actor actor);

    /**
     * Verifies the browser's response to {@link #registrationOptions}, and gives the actor's account the passkey.
     *
     * @param label 1 to 64 visible characters
     * @throws IllegalArgumentException if the label or the response is not accepted
     * @throws IllegalStateException as for the options, or if the passkey is registered already
     */
    Passkey register(Actor actor, String response, String label);

    /** Returns an account's passkeys, oldest first; none if there is no such account. */
    List<Passkey> list(String username);

    /**
     * Removes a passkey, and ends the sessions and tokens that were obtained with it.
     *
     * @throws NoSuchElementException if the account has no such passkey
     */
    void remove(Actor actor, String username, String id);
}
