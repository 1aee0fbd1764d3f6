package dev.postern.password;

import dev.postern.AuthContext;
import dev.postern.Page;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * User account management for a {@code password} provider: accounts, roles, passwords, lockout and one-time codes
 * (TOTP, <a href="https://www.rfc-editor.org/rfc/rfc6238#section-4">RFC 6238, section 4</a>).
 *
 * <pre>{@code
 * Accounts accounts = auth.provider(Accounts.class);
 * accounts.createHuman(Actor.named("setup"), "alice", Secret.of(password), List.of("reader"));
 * accounts.suspend(Actor.named("setup"), "alice");
 * }</pre>
 *
 * <p>It is thread-safe. Every method but {@link #grantableRoles} and {@link #isGrantable} may block on the store. One
 * that takes a password also runs Argon2id, after waiting up to five seconds for each hash to start. A change is
 * audited under its {@code actor}, and returns the account as changed. A {@code username} is matched in any case.
 *
 * <p>A method throws an {@link IllegalArgumentException} for a name, a role, a tag or a password that is not allowed; a
 * {@link NoSuchElementException} if there is no such account; an {@link IllegalStateException} if the account is
 * defined in the configuration, has been deleted, or is in the wrong state for the change; a {@link RefusedException}
 * if too many passwords are being hashed, or if it changes a second factor or resets a password without a
 * {@linkplain #requireFreshLogin fresh login}; and a {@link StoreException} if the store is unavailable.
 */
public interface Accounts {
    /**
     * Creates a user account.
     *
     * @param username 1 to 128 visible characters, without a colon
     * @param password at least {@code min_length} characters, and at most 1024 bytes of UTF-8
     * @param roles each must be {@linkplain #isGrantable grantable}
     */
    Account createHuman(Actor actor, String username, Secret password, Collection<String> roles);

    /** Creates a service account, which has no password. The parameters are as for {@link #createHuman}. */
    Account createSystem(Actor actor, String username, Collection<String> roles);

    /**
     * Creates a user account from another system's password hash, which is replaced at the first login.
     *
     * @param hash an Argon2 hash in PHC form, or one of the kinds that {@code htpasswd} writes
     */
    Account importHash(Actor actor, String username, Secret hash, Collection<String> roles);

    /** Returns the account with this name, or empty if there is none. */
    Optional<Account> find(String username);

    /**
     * Returns the account that the caller logged in with, also through a session or a token; or empty if there is none.
     */
    Optional<Account> behind(AuthContext caller);

    /**
     * Returns one page of all accounts, by name.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    Page<Account> list(String after, int limit);

    /**
     * Returns one page of the accounts whose name contains a text and that pass a filter, by name. One call reads a
     * limited number of accounts, so a page may be short or empty and still not be the last.
     *
     * @param text a part of the name, in any case, or empty text for every name
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    default Page<Account> search(String text, Predicate<Account> filter, String after, int limit) {
        Page<Account> page = list(after, limit);
        String part = text.toLowerCase(Locale.ROOT);
        return new Page<>(
                page.items().stream()
                        .filter(account ->
                                account.username().toLowerCase(Locale.ROOT).contains(part))
                        .filter(filter)
                        .toList(),
                page.next());
    }

    /**
     * Returns a view of these accounts that never removes the last active person who has a role. Through it,
     * suspending or deleting that account, or taking the role from it, throws an {@link IllegalStateException}. The
     * check is part of the change's commit, so it holds even if several nodes make such changes at once.
     *
     * @param role as it is granted; roles that inherit it do not count
     * @throws UnsupportedOperationException unless this is the {@code password} provider's own implementation
     */
    default Accounts keepingHolderOf(String role) {
        throw new UnsupportedOperationException("These accounts cannot keep the last holder of a role");
    }

    /** Returns the patterns of the roles that can be granted, sorted. A final {@code *} matches the rest. */
    Set<String> grantableRoles();

    /** Returns whether one of the {@link #grantableRoles} covers this role. */
    boolean isGrantable(String role);

    /** Suspends an account until {@link #activate}, and ends its sessions and tokens. */
    Account suspend(Actor actor, String username);

    /** Reactivates a suspended account. */
    Account activate(Actor actor, String username);

    /** Deletes an account permanently, with its password, sessions and tokens. It stays listed. */
    Account delete(Actor actor, String username);

    /** Clears an account's failed logins, and so its lockout. This works for one in the configuration too. */
    Account unlock(Actor actor, String username);

    /** Replaces the roles. Any change ends the account's sessions and tokens. */
    Account setRoles(Actor actor, String username, Collection<String> roles);

    /** Adds a role. If it is new, the account's sessions and tokens end, because a deny rule may name it. */
    Account grantRole(Actor actor, String username, String role);

    /** Takes a role away, and so ends the account's sessions and tokens. */
    Account revokeRole(Actor actor, String username, String role);

    /** Replaces the tags. */
    Account setTags(Actor actor, String username, Collection<String> tags);

    /**
     * Changes a password, and ends the account's sessions and tokens but the one that the actor presented.
     *
     * @throws RefusedException if the current password is wrong, which counts as a failed login, or the account is locked
     */
    Account changePassword(Actor actor, String username, Secret current, Secret next);

    /**
     * Sets a password without the current one, unlocks the account, and ends all its sessions and tokens. Its passkeys
     * still log in, so for an account that was taken over, use {@link #resetPasswordAndFactors}.
     */
    Account resetPassword(Actor actor, String username, Secret next);

    /** Does {@link #resetPassword} and {@link #resetFactors} in one commit, so that nobody can log in between them. */
    default Account resetPasswordAndFactors(Actor actor, String username, Secret next) {
        throw new UnsupportedOperationException("An Accounts that wraps the provider's must forward this method");
    }

    /**
     * Checks that the actor could change another account's second factors: its login is within {@code fresh_login},
     * and used a second factor if its account has or needs one. An actor without a login, such as an API key, passes.
     * So call this before you give out a credential, a role or a rule with which someone could change factors.
     *
     * @throws RefusedException with {@code insufficient_user_authentication} if the actor must log in again, or with
     *     another reason if its credential has ended
     */
    default void requireFreshLogin(Actor actor) {
        throw new UnsupportedOperationException("An Accounts that wraps the provider's must forward this method");
    }

    /**
     * Starts a TOTP enrollment, which takes effect after {@link #confirmTotp}. It needs a {@code master_key}.
     *
     * @return the secret for the user's authenticator, which cannot be retrieved later
     */
    TotpEnrollment enrollTotp(Actor actor, String username);

    /**
     * Completes a TOTP enrollment. From then on, logging in takes a one-time code.
     *
     * @param code the authenticator's current six digits
     * @throws RefusedException if the code is wrong
     */
    Account confirmTotp(Actor actor, String username, Secret code);

    /** Removes the TOTP secret. If that was the last factor, the recovery codes go too, and the password alone logs in. */
    Account removeTotp(Actor actor, String username);

    /**
     * Replaces the recovery codes of an account that has a second factor. Each logs in once, with the password, in
     * place of a one-time code. If one of the old codes was used, the account's sessions and tokens end, but for the
     * one that the actor presented.
     *
     * @return ten codes, which cannot be retrieved later
     */
    default List<Secret> generateRecoveryCodes(Actor actor, String username) {
        throw new UnsupportedOperationException("An Accounts that wraps the provider's must forward this method");
    }

    /**
     * Removes the TOTP secret, the passkeys and the recovery codes, and ends all the account's sessions and tokens. It
     * is for someone who has lost every factor, and needs neither the master key nor the passkey provider.
     */
    default Account resetFactors(Actor actor, String username) {
        throw new UnsupportedOperationException("An Accounts that wraps the provider's must forward this method");
    }

    /** Returns the context that an active account would have after logging in, though nothing has been verified. It is for issuing a
     * system account's token, or for asking what the policy would say. If a person's role requires a second factor, the
     * registry refuses the context, so nothing can be issued for it.
     */
    AuthContext contextOf(String username);
}
