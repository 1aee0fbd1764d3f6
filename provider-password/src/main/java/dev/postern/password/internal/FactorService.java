package dev.postern.password.internal;

import static dev.postern.password.internal.AccountService.human;

import dev.postern.AuthContext;
import dev.postern.Bytes;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.password.Account;
import dev.postern.password.TotpEnrollment;
import dev.postern.password.internal.AccountEditor.Edit;
import dev.postern.spi.AccountDirectory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Sealer;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import dev.postern.store.Reprieve;
import dev.postern.store.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/** Enrols and removes an account's second factors: TOTP, recovery codes, and those that another provider verifies. */
final class FactorService implements AccountDirectory {
    final FactorPolicy policy;

    private final String totpIssuer;
    private final AccountEditor editor;
    private final PasswordVerifier verifier;
    private final ProviderContext context;

    FactorService(Settings settings, AccountEditor editor) {
        this.editor = editor;
        verifier = editor.verifier();
        context = editor.context();
        totpIssuer = settings.find("totp_issuer").map(Setting::asString).orElse("Postern");
        policy = new FactorPolicy(settings, context);
    }

    /** The actor is checked after the account is read, so that a reset in between fails one or the other. */
    private Account changeFactors(Actor actor, String username, String event, Function<AccountEntry, Edit> change) {
        return editor.change(actor, username, event, entry -> {
            requireLogin(actor, entry);
            return withConsequences(actor, entry, change.apply(entry));
        });
    }

    /** Recovery codes go with the last factor, or they would come back to life with the next. */
    private Edit withConsequences(Actor actor, AccountEntry before, Edit edit) {
        AccountRecord next =
                edit.next().hasSecondFactor() ? edit.next() : edit.next().withFactors(Factors.NONE);
        // Or the roles would outlive the factor that they require, in a token that is renewed.
        if (before.hasSecondFactor() && !next.hasSecondFactor() && requiresSecondFactor(before)) {
            return new Edit(next.withNewSecurityStamp(), edit.otherWrites(), edit.details());
        }
        if (!endsOtherLogins(before, next)) {
            return new Edit(next, edit.otherWrites(), edit.details());
        }
        List<Write> writes = new ArrayList<>(edit.otherWrites());
        Reprieve.of(actor.context(), StoredAccounts.SECURITY_STAMPS, next.key()).ifPresent(writes::add);
        return new Edit(next.withNewSecurityStamp(), writes, edit.details());
    }

    /** Logins by a recovery code end with their set of codes, and those that could only enrol end with the enrolment. */
    private boolean endsOtherLogins(AccountEntry before, AccountRecord next) {
        Optional<RecoveryCodes> codes = before.account().factors().recoveryCodes();
        boolean dropsUsedCodes = codes.filter(RecoveryCodes::anyWasUsed).isPresent()
                && !codes.equals(next.factors().recoveryCodes());
        return dropsUsedCodes || (!before.hasSecondFactor() && next.hasSecondFactor() && requiresSecondFactor(before));
    }

    private boolean requiresSecondFactor(AccountEntry entry) {
        return policy.requiresSecondFactor(context.confine(entry.account().context(entry.origin())));
    }

    @Override
    public void requireFreshLogin(Actor actor, String username) {
        requireLogin(actor, editor.require(username));
    }

    /** For a change to anything but the actor's own factors. */
    void requireFreshLogin(Actor actor) {
        AuthContext caller = actor.context();
        policy.requireFreshLogin(caller);
        if (caller.attributes().containsKey(FactorPolicy.MUST_ENROLL)) {
            throw new RefusedException(
                    Reason.INSUFFICIENT_USER_AUTHENTICATION,
                    "This change needs a login with the second factor that your role requires");
        }
        editor.behind(caller).ifPresent(own -> requireFactorOf(own, caller));
    }

    private void requireLogin(Actor actor, AccountEntry entry) {
        AuthContext caller = actor.context();
        if (editor.behind(caller)
                .filter(own -> own.account().key().equals(entry.account().key()))
                .isEmpty()) {
            requireFreshLogin(actor);
            return;
        }
        policy.requireFreshLogin(caller);
        // Where a role requires the factor, only the login that enrolled it has survived.
        if (!(caller.attributes().containsKey(FactorPolicy.MUST_ENROLL) && requiresSecondFactor(entry))) {
            requireFactorOf(entry, caller);
        }
    }

    /** Or whoever logged in with a stolen password just before the owner enrolled could add a factor of their own. */
    private static void requireFactorOf(AccountEntry own, AuthContext caller) {
        if (own.hasSecondFactor() && FactorPolicy.lacksSecondFactor(caller)) {
            throw new RefusedException(
                    Reason.INSUFFICIENT_USER_AUTHENTICATION,
                    "Your account has a second factor now; log in again with it");
        }
    }

    /** An account's own token that was issued without a login, as for a forgotten password, may set just that. */
    void requireLoginToReset(Actor actor, AccountRecord before, AccountRecord after) {
        boolean isResetLink = actor.context().authTime().isEmpty()
                && editor.behind(actor.context())
                        .filter(own -> own.account().key().equals(before.key()))
                        .isPresent();
        if (!isResetLink || !after.equals(before)) {
            requireFreshLogin(actor);
        }
    }

    TotpEnrollment enrollTotp(Actor actor, String username) {
        Secret key = Totp.generate();
        Account account = changeFactors(actor, username, "account.totp_enrolled", entry -> {
            // Or whoever has stolen a session could put their own authenticator in place of the owner's.
            if (entry.hasTotp()) {
                throw new IllegalStateException("The account has one-time codes already; remove them first");
            }
            Bytes sealed = sealer().seal(key, entry.account().totpAssociatedData());
            return new Edit(human(entry.account())
                    .withTotp(Optional.of(new AccountRecord.SecondFactor(sealed, OptionalLong.empty()))));
        });
        return Totp.enrollmentOf(key, totpIssuer, account.username());
    }

    Account confirmTotp(Actor actor, String username, Secret code) {
        return changeFactors(actor, username, "account.totp_confirmed", entry -> {
            AccountRecord account = entry.account();
            Bytes sealed = account.totp()
                    .filter(totp -> totp.confirmedAt().isEmpty())
                    .orElseThrow(() -> new IllegalStateException("No enrolment is waiting for a code"))
                    .sealed();
            OptionalLong step = Totp.stepOf(
                    code,
                    sealer().open(sealed, account.totpAssociatedData()),
                    context.clock().instant());
            if (step.isEmpty()) {
                throw new RefusedException(Reason.INVALID_CREDENTIAL, "The code is wrong");
            }
            return new Edit(account.withTotp(Optional.of(new AccountRecord.SecondFactor(sealed, step))));
        });
    }

    Account removeTotp(Actor actor, String username) {
        return changeFactors(
                actor,
                username,
                "account.totp_removed",
                entry -> new Edit(entry.account().withTotp(Optional.empty())));
    }

    private Sealer sealer() {
        return context.sealer()
                .orElseThrow(() -> new IllegalStateException("One-time codes need a master_key in the configuration"));
    }

    @Override
    public List<Secret> generateRecoveryCodes(Actor actor, String username) {
        List<Secret> codes = RecoveryCodes.generate();
        changeFactors(actor, username, "account.recovery_codes_generated", entry -> {
            AccountRecord account = entry.account();
            if (!account.hasSecondFactor()) {
                throw new IllegalStateException("Recovery codes stand in for a second factor, so enrol one first");
            }
            return new Edit(
                    account.withFactors(account.factors().withRecoveryCodes(Optional.of(RecoveryCodes.of(codes)))));
        });
        return codes;
    }

    Account resetFactors(Actor actor, String username) {
        return editor.change(actor, username, "account.factors_reset", entry -> {
            requireLogin(actor, entry);
            return new Edit(human(entry.account()).withoutFactors().withNewSecurityStamp());
        });
    }

    @Override
    public void addFactor(Actor actor, String username, String id, Function<Owner, List<Write>> writes) {
        changeFactors(actor, username, "account.factor_added", entry -> {
            AccountRecord account = human(entry.account());
            return new Edit(
                    account.withFactors(account.factors().with(id)),
                    writes.apply(ownerOf(entry)),
                    Map.of("factor", id));
        });
    }

    @Override
    public void removeFactor(Actor actor, String username, String id) {
        changeFactors(actor, username, "account.factor_removed", entry -> {
            AccountRecord account = entry.account();
            // Its absence may come from the cache. If so, this edit changes nothing, and is tried again.
            if (!account.factors().ids().contains(id) && verifier.stored.confirms(account.key(), entry.version())) {
                throw new NoSuchElementException("The account has no such factor");
            }
            return new Edit(account.withFactors(account.factors().without(id)), List.of(), Map.of("factor", id));
        });
    }

    /** A configured account has no factors but TOTP, because its name can pass to someone else. */
    private Optional<AccountEntry> storedHuman(String username) {
        return AccountNames.keyOf(AccountNames.trimmed(username))
                .flatMap(verifier::find)
                .filter(entry -> entry.isStored() && entry.account().type() == Account.Type.HUMAN);
    }

    private static Owner ownerOf(AccountEntry entry) {
        return new Owner(entry.account().username(), entry.account().factors().ids());
    }

    @Override
    public Optional<Owner> ownerNamed(String username) {
        return storedHuman(username).map(FactorService::ownerOf);
    }

    @Override
    public Optional<Owner> ownerBehind(AuthContext caller) {
        return editor.behind(caller).flatMap(entry -> ownerNamed(entry.account().username()));
    }

    @Override
    public AuthContext contextAfterFactor(String username, Optional<Secret> password) {
        AccountEntry entry = storedHuman(username)
                .filter(found -> found.account().status() != Account.Status.DELETED)
                .orElseThrow(() -> new RefusedException(
                        Reason.REVOKED, "The account is deleted, or a configured account has taken its name"));
        password.ifPresent(given -> verifier.requirePassword(entry, given));
        if (entry.account().status() != Account.Status.ACTIVE) {
            throw new RefusedException(Reason.DISABLED, "The account is suspended");
        }
        return context.confine(entry.account().context(entry.origin()));
    }
}
