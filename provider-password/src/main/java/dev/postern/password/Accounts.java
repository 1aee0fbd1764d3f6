package dev.postern.password;

import dev.postern.AuthContext;
import dev.postern.Page;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.store.Store;
import dev.postern.store.StoreException;
import java.util.Collection;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;

/**
 * Manages the accounts of a {@code password} provider. Each change is audited.
 *
 * <pre>{@code
 * auth.provider(Accounts.class).createHuman(actor, "alice", password, List.of("reader"));
 * }</pre>
 *
 * <p>A method throws an {@link IllegalArgumentException} for a name, a role, a tag or a password that is not allowed; a
 * {@link NoSuchElementException} if there is no such account; an {@link IllegalStateException} if the account stands in the
 * configuration, has been deleted, or is in no state for the change; a {@link RefusedException} if too many passwords are
 * being hashed; and a {@link StoreException} if the store is out of reach.
 */
public interface Accounts {
    /** Makes a person's account. */
    Account createHuman(Actor actor, String username, Secret password, Collection<String> roles);

    /** Makes a program's account. */
    Account createSystem(Actor actor, String username, Collection<String> roles);

    /** Makes a person's account with another program's hash, which is replaced at the first login. */
    Account importHash(Actor actor, String username, Secret hash, Collection<String> roles);

    /** The account with this name, in any case. */
    Optional<Account> find(String username);

    /** The account behind a caller, who may have come by a session or a token. */
    Optional<Account> behind(AuthContext caller);

    /**
     * One page of all accounts, by name.
     *
     * @param after the previous page's {@link Page#next}, or empty text for the first page
     * @param limit from 1 to {@link Store#MAX_PAGE}
     */
    Page<Account> list(String after, int limit);

    /** The roles that an account can be given, sorted. A final {@code *} matches the rest. */
    Set<String> grantableRoles();

    /** Whether one of the {@link #grantableRoles} covers this role. */
    boolean isGrantable(String role);

    /** Switches an account off, and ends its sessions and tokens. */
    Account suspend(Actor actor, String username);

    /** Switches an account on again. */
    Account activate(Actor actor, String username);

    /** Ends an account for good, with its password, sessions and tokens. It stays listed. */
    Account delete(Actor actor, String username);

    /** Forgets an account's wrong guesses. This works for one in the configuration too. */
    Account unlock(Actor actor, String username);

    /** Replaces the roles. The loss of one ends the account's sessions and tokens; a new one counts from the next login. */
    Account setRoles(Actor actor, String username, Collection<String> roles);

    /** Adds a role. */
    Account grantRole(Actor actor, String username, String role);

    /** Takes a role away, and so ends the account's sessions and tokens. */
    Account revokeRole(Actor actor, String username, String role);

    /** Replaces the tags. */
    Account setTags(Actor actor, String username, Collection<String> tags);

    /**
     * Changes a password, and ends the account's sessions and tokens but the one that the actor presented.
     *
     * @throws RefusedException if the current password is wrong, which counts as a guess, or the account is locked
     */
    Account changePassword(Actor actor, String username, Secret current, Secret next);

    /** Sets a password without the current one, unlocks the account, and ends all its sessions and tokens. */
    Account resetPassword(Actor actor, String username, Secret next);

    /** Makes a secret for one-time codes, which count once {@link #confirmTotp} has seen one. It needs a {@code master_key}. */
    TotpEnrollment enrollTotp(Actor actor, String username);

    /**
     * Turns one-time codes on.
     *
     * @throws RefusedException if the code is wrong
     */
    Account confirmTotp(Actor actor, String username, Secret code);

    /** Turns one-time codes off. */
    Account removeTotp(Actor actor, String username);

    /**
     * The context that an active account would have after logging in, though nothing has been verified. It is for issuing a
     * system account's token, or for asking what the policy would say.
     */
    AuthContext contextOf(String username);
}
