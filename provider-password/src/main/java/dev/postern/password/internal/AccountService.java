package dev.postern.password.internal;

import static java.util.stream.Collectors.joining;

import dev.postern.AuthContext;
import dev.postern.Page;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.password.Account;
import dev.postern.password.Account.Status;
import dev.postern.password.Accounts;
import dev.postern.password.TotpEnrollment;
import dev.postern.password.internal.AccountEditor.Edit;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import dev.postern.store.Reprieve;
import dev.postern.store.Write;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Makes, lists and changes accounts. */
abstract class AccountService implements Accounts {
    final PasswordVerifier verifier;
    final FactorService factors;

    private final boolean allowWeakPasswords;
    private final GrantableRoles grantable;
    private final AccountEditor editor;
    private final ProviderContext context;

    AccountService(Settings settings, ProviderContext context) {
        this.context = context;
        allowWeakPasswords =
                settings.find("allow_weak_passwords").map(Setting::asBoolean).orElse(false);
        grantable = GrantableRoles.of(settings);
        verifier = new PasswordVerifier(settings, grantable, context);
        editor = new AccountEditor(verifier, context, List.of());
        factors = new FactorService(settings, editor);
    }

    private AccountService(AccountService original, AccountEditor editor) {
        context = original.context;
        allowWeakPasswords = original.allowWeakPasswords;
        grantable = original.grantable;
        factors = original.factors;
        verifier = original.verifier;
        this.editor = editor;
    }

    @Override
    public final Accounts keepingHolderOf(String role) {
        return new AccountService(this, editor.guardedBy(new LastHolderGuard(role, new AccountListing(verifier)))) {};
    }

    @Override
    public final Account createHuman(Actor actor, String username, Secret password, Collection<String> roles) {
        AccountRecord account = blank(username, Account.Type.HUMAN, roles);
        LookalikeNames.requireOneScriptPerWord(account.key());
        return editor.add(actor, account.withHash(newHash(username, password)));
    }

    @Override
    public final Account createSystem(Actor actor, String username, Collection<String> roles) {
        AccountRecord account = blank(username, Account.Type.SYSTEM, roles);
        LookalikeNames.requireOneScriptPerWord(account.key());
        return editor.add(actor, account);
    }

    @Override
    public final Account importHash(Actor actor, String username, Secret hash, Collection<String> roles) {
        return editor.add(
                actor,
                blank(username, Account.Type.HUMAN, roles).withHash(Optional.of(PasswordHash.parse(hash.reveal()))));
    }

    private AccountRecord blank(String username, Account.Type type, Collection<String> roles) {
        AccountNames.requireKey(username);
        Optional<Instant> now = Optional.of(context.clock().instant().truncatedTo(ChronoUnit.SECONDS));
        return new AccountRecord(
                        username,
                        type,
                        Status.ACTIVE,
                        grantable.check(roles, Set.of()),
                        Set.of(),
                        Optional.empty(),
                        Optional.empty(),
                        Factors.NONE,
                        now,
                        "")
                .withNewSecurityStamp();
    }

    private void checkAllowed(String username, Secret password) {
        verifier.hasher.checkAllowed(password);
        if (!allowWeakPasswords) {
            PasswordStrength.check(password, username, verifier.hasher);
        }
    }

    private Optional<PasswordHash> newHash(String username, Secret password) {
        checkAllowed(username, password);
        return Optional.of(verifier.hasher.hashOf(password));
    }

    @Override
    public final Optional<Account> find(String username) {
        return AccountNames.keyOf(username).flatMap(verifier::find).map(editor::view);
    }

    @Override
    public final Optional<Account> behind(AuthContext caller) {
        return editor.behind(caller).map(editor::view);
    }

    @Override
    public final Page<Account> list(String after, int limit) {
        Page<AccountEntry> page = new AccountListing(verifier).page(after, limit);
        return new Page<>(editor.views(page.items()), page.next());
    }

    @Override
    public final Page<Account> search(String text, Predicate<Account> filter, String after, int limit) {
        return new AccountListing(verifier).search(editor, text, filter, after, limit);
    }

    @Override
    public final Set<String> grantableRoles() {
        return grantable.patterns();
    }

    @Override
    public final boolean isGrantable(String role) {
        return grantable.covers(role);
    }

    private Account change(Actor actor, String username, String event, UnaryOperator<AccountRecord> change) {
        return editor.change(actor, username, event, entry -> new Edit(change.apply(entry.account())));
    }

    @Override
    public final Account suspend(Actor actor, String username) {
        return change(
                actor,
                username,
                "account.suspended",
                account -> account.status() == Status.INACTIVE
                        ? account
                        : account.withStatus(Status.INACTIVE).withNewSecurityStamp());
    }

    @Override
    public final Account activate(Actor actor, String username) {
        return change(actor, username, "account.activated", account -> account.withStatus(Status.ACTIVE));
    }

    @Override
    public final Account delete(Actor actor, String username) {
        return change(
                actor,
                username,
                "account.deleted",
                account -> account.withStatus(Status.DELETED)
                        .withHash(Optional.empty())
                        .withoutFactors()
                        .withNewSecurityStamp());
    }

    @Override
    public final Account unlock(Actor actor, String username) {
        AccountEntry entry = editor.require(username);
        context.store().commit(List.of(Lockout.reset(entry.account().target())));
        editor.audit(actor, "account.unlocked", entry.account(), Map.of());
        return editor.view(entry);
    }

    @Override
    public final Account setRoles(Actor actor, String username, Collection<String> roles) {
        return changeRoles(actor, username, held -> roles);
    }

    @Override
    public final Account grantRole(Actor actor, String username, String role) {
        return changeRoles(
                actor,
                username,
                held -> Stream.concat(held.stream(), Stream.of(role)).toList());
    }

    @Override
    public final Account revokeRole(Actor actor, String username, String role) {
        return changeRoles(actor, username, held -> {
            grantable.check(List.of(role), held); // A misspelt role must not look like a revocation.
            return held.stream().filter(other -> !other.equals(role)).toList();
        });
    }

    private Account changeRoles(Actor actor, String username, Function<Set<String>, Collection<String>> change) {
        return editor.change(actor, username, "account.roles_changed", entry -> {
            Set<String> held = entry.account().roles();
            AccountRecord next = entry.account().withRoles(grantable.check(change.apply(held), held));
            return new Edit(
                    // A new role can take access away too, through a deny rule.
                    next.roles().equals(held) ? next : next.withNewSecurityStamp(),
                    List.of(),
                    difference(held, next.roles()));
        });
    }

    @Override
    public final Account setTags(Actor actor, String username, Collection<String> tags) {
        Set<String> next = AccountNames.labels("tags", tags);
        return editor.change(
                actor,
                username,
                "account.tags_changed",
                entry -> new Edit(
                        entry.account().withTags(next),
                        List.of(),
                        difference(entry.account().tags(), next)));
    }

    private static Map<String, String> difference(Set<String> before, Set<String> after) {
        return Map.of(
                "added", after.stream().filter(name -> !before.contains(name)).collect(joining(", ")),
                "removed", before.stream().filter(name -> !after.contains(name)).collect(joining(", ")));
    }

    @Override
    public final Account changePassword(Actor actor, String username, Secret current, Secret next) {
        checkAllowed(username, next);
        AccountRecord checked = human(editor.requireStored(username).account());
        if (checked.status() != Status.ACTIVE || current.length() > PasswordHasher.MAX_PASSWORD_BYTES) {
            throw new RefusedException(
                    Reason.INVALID_CREDENTIAL, "The account is not active, or the password is too long");
        }
        try {
            verifier.lockout.refund(checked.target(), verifier.checkPassword(checked, current));
        } catch (RefusedException refusal) {
            context.audit()
                    .record(checked.event(actor, "account.password_changed", context.clock())
                            .error(refusal.error())
                            .build());
            throw refusal;
        }
        Optional<PasswordHash> hash = Optional.of(verifier.hasher.hashOf(next));
        return editor.change(actor, username, "account.password_changed", entry -> {
            if (!entry.account().securityStamp().equals(checked.securityStamp())) {
                throw new RefusedException(Reason.REVOKED, "The account was changed meanwhile");
            }
            List<Write> otherWrites = new ArrayList<>(List.of(Lockout.reset(checked.target())));
            Reprieve.of(actor.context(), StoredAccounts.SECURITY_STAMPS, checked.key())
                    .filter(unused -> context.lapseOf(actor.context()).isEmpty())
                    .ifPresent(otherWrites::add);
            return new Edit(entry.account().withHash(hash).withNewSecurityStamp(), otherWrites, Map.of());
        });
    }

    @Override
    public final Account resetPassword(Actor actor, String username, Secret next) {
        return reset(actor, username, next, UnaryOperator.identity(), Map.of());
    }

    @Override
    public final Account resetPasswordAndFactors(Actor actor, String username, Secret next) {
        return reset(actor, username, next, AccountRecord::withoutFactors, Map.of("factors", "reset"));
    }

    /** Whoever sets a password can log in with it and enrol a factor, so this needs the same login as that. */
    private Account reset(
            Actor actor, String username, Secret next, UnaryOperator<AccountRecord> also, Map<String, String> details) {
        Optional<PasswordHash> hash = newHash(username, next);
        return editor.change(actor, username, "account.password_reset", entry -> {
            AccountRecord account = also.apply(human(entry.account()));
            factors.requireLoginToReset(actor, entry.account(), account);
            return new Edit(
                    account.withHash(hash).withNewSecurityStamp(),
                    List.of(Lockout.reset(entry.account().target())),
                    details);
        });
    }

    @Override
    public final void requireFreshLogin(Actor actor) {
        factors.requireFreshLogin(actor);
    }

    static AccountRecord human(AccountRecord account) {
        if (account.type() != Account.Type.HUMAN) {
            throw new IllegalStateException("A system account has no password and no second factor");
        }
        return account;
    }

    @Override
    public final TotpEnrollment enrollTotp(Actor actor, String username) {
        return factors.enrollTotp(actor, username);
    }

    @Override
    public final Account confirmTotp(Actor actor, String username, Secret code) {
        return factors.confirmTotp(actor, username, code);
    }

    @Override
    public final Account removeTotp(Actor actor, String username) {
        return factors.removeTotp(actor, username);
    }

    @Override
    public final List<Secret> generateRecoveryCodes(Actor actor, String username) {
        return factors.generateRecoveryCodes(actor, username);
    }

    @Override
    public final Account resetFactors(Actor actor, String username) {
        return factors.resetFactors(actor, username);
    }

    @Override
    public final AuthContext contextOf(String username) {
        AccountEntry entry = editor.require(username);
        if (entry.account().status() != Status.ACTIVE) {
            throw new IllegalStateException("The account " + entry.account().username() + " is not active");
        }
        return context.confine(entry.account().context(entry.origin()));
    }
}
