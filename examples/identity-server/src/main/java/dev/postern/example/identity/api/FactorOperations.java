package dev.postern.example.identity.api;

import dev.postern.Credential;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.example.identity.v1.AccountRef;
import dev.postern.example.identity.v1.BeginPasskeyLoginRequest;
import dev.postern.example.identity.v1.FactorServiceGrpc;
import dev.postern.example.identity.v1.PasskeyInfo;
import dev.postern.example.identity.v1.PasskeyList;
import dev.postern.example.identity.v1.PasskeyOptions;
import dev.postern.example.identity.v1.PasskeyRef;
import dev.postern.example.identity.v1.RecoveryCodes;
import dev.postern.passkey.Passkey;
import dev.postern.passkey.Passkeys;
import dev.postern.password.Account;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;

/** Passkeys and recovery codes. The library demands a fresh login for each change. */
public final class FactorOperations {
    private static final String ACCOUNT = "/v1/accounts/{account_id}";

    private FactorOperations() {}

    static List<Operation<?, ?>> all() {
        return List.of(
                Operation.open(
                        FactorServiceGrpc.getBeginPasskeyLoginMethod(),
                        "POST /v1/auth/passkeys/login-options",
                        "Gives a challenge for a login with a passkey, alone or after a password",
                        (call, request) -> options(loginOptions(call, request))),
                Operation.of(
                        FactorServiceGrpc.getBeginPasskeyRegistrationMethod(),
                        "POST /v1/auth/passkeys/registration-options",
                        Action.ENROLL_PASSKEY,
                        "Gives a challenge for a new passkey",
                        (call, none) -> options(passkeys(call).registrationOptions(call.actor()))),
                Operation.of(
                        FactorServiceGrpc.getRegisterPasskeyMethod(),
                        "POST /v1/auth/passkeys",
                        Action.ENROLL_PASSKEY,
                        "Gives the caller a passkey, after which their password alone does not log in",
                        (call, request) ->
                                view(passkeys(call).register(call.actor(), request.getResponse(), request.getLabel()))),
                Operation.of(
                        FactorServiceGrpc.getListPasskeysMethod(),
                        "GET " + ACCOUNT + "/passkeys",
                        Action.LIST_PASSKEYS,
                        "Lists an account's passkeys",
                        (call, request) -> PasskeyList.newBuilder()
                                .addAllItems(
                                        passkeys(call)
                                                .list(call.account(request.getAccountId())
                                                        .username())
                                                .stream()
                                                .map(FactorOperations::view)
                                                .toList())
                                .build()),
                Operation.withoutResult(
                        FactorServiceGrpc.getRemovePasskeyMethod(),
                        "DELETE " + ACCOUNT + "/passkeys/{id}",
                        Action.REMOVE_PASSKEY,
                        "Removes a passkey, and ends the tokens and sessions that it opened",
                        FactorOperations::remove),
                Operation.of(
                        FactorServiceGrpc.getGenerateRecoveryCodesMethod(),
                        "POST /v1/auth/recovery-codes",
                        Action.GENERATE_RECOVERY_CODES,
                        "Replaces the caller's recovery codes",
                        (call, none) -> RecoveryCodes.newBuilder()
                                .addAllCodes(call.accounts().generateRecoveryCodes(call.actor(), call.self()).stream()
                                        .map(Secret::reveal)
                                        .toList())
                                .build()),
                Operation.withoutResult(
                        FactorServiceGrpc.getResetFactorsMethod(),
                        "DELETE " + ACCOUNT + "/factors",
                        Action.RESET_FACTORS,
                        "Removes an account's one-time codes, passkeys and recovery codes, and ends its tokens and sessions",
                        FactorOperations::reset));
    }

    /** The passkey provider, which a server's configuration may lack. */
    public static Optional<Passkeys> passkeysOf(ApiCall call) {
        try {
            return Optional.of(call.auth.provider(BuiltInConfiguration.PASSKEY, Passkeys.class));
        } catch (NoSuchElementException absent) {
            return Optional.empty();
        }
    }

    private static Passkeys passkeys(ApiCall call) {
        return passkeysOf(call).orElseThrow(() -> new NoSuchElementException("This server has no passkeys"));
    }

    /** The credential of a login: a passkey alone, or a password with any second factor. */
    static Credential credential(ApiCall call, String username, String password, String code, String passkey) {
        if (passkey.isEmpty()) {
            return AuthOperations.password(username, password, code);
        }
        return username.isEmpty()
                ? passkeys(call).credential(passkey)
                : passkeys(call).credential(passkey, username, Secret.of(password));
    }

    /** The options for an account's passkeys, if it has any. Call this only once its password has proved right. */
    public static Optional<String> optionsAfterPassword(ApiCall call, String username) {
        try {
            return passkeysOf(call).map(passkeys -> passkeys.loginOptionsFor(username));
        } catch (NoSuchElementException onlyCodes) {
            return Optional.empty();
        }
    }

    /** Whether an account has one-time codes. Call this only once its password has proved right. */
    public static boolean hasTotp(ApiCall call, String username) {
        return call.accounts().find(username.strip()).filter(Account::hasTotp).isPresent();
    }

    private static String loginOptions(ApiCall call, BeginPasskeyLoginRequest request) {
        if (request.getUsername().isEmpty()) {
            return passkeys(call).loginOptions();
        }
        try {
            call.verified(Action.LOG_IN, AuthOperations.password(request.getUsername(), request.getPassword(), ""));
        } catch (RefusedException refused) {
            if (!refused.error().reason().equals(Reason.OTP_REQUIRED)) {
                throw refused;
            }
        }
        return passkeys(call).loginOptionsFor(request.getUsername());
    }

    private static void remove(ApiCall call, PasskeyRef request) {
        passkeys(call).remove(call.actor(), ownOrManageable(call, request.getAccountId()), request.getId());
    }

    private static void reset(ApiCall call, AccountRef request) {
        String name = call.requireManageable(request.getAccountId());
        requireToRemoveEachKind(call, name);
        call.accounts().resetFactors(call.actor(), name);
    }

    /** Or a reset would be a way round a rule that denies removing one kind. */
    static void requireToRemoveEachKind(ApiCall call, String name) {
        call.require(Action.REMOVE_TOTP, name);
        call.require(Action.REMOVE_PASSKEY, name);
    }

    /** The name of the caller's own account, or of one whose every role they may grant. */
    static String ownOrManageable(ApiCall call, String id) {
        Account account = call.account(id);
        return account.username().equals(call.caller().principal()) ? account.username() : call.requireManageable(id);
    }

    private static PasskeyOptions options(String json) {
        return PasskeyOptions.newBuilder().setOptions(json).build();
    }

    private static PasskeyInfo view(Passkey key) {
        PasskeyInfo.Builder info = PasskeyInfo.newBuilder()
                .setId(key.id())
                .setLabel(key.label())
                .setCreatedAt(Messages.time(key.createdAt()))
                .setUserVerified(key.isUserVerified());
        key.lastUsedAt().map(Messages::time).ifPresent(info::setLastUsedAt);
        return info.build();
    }
}
