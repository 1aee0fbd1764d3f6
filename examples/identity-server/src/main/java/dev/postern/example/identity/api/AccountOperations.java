package dev.postern.example.identity.api;

import dev.postern.Secret;
import dev.postern.example.identity.v1.AccountInfo;
import dev.postern.example.identity.v1.AccountRef;
import dev.postern.example.identity.v1.AccountServiceGrpc;
import dev.postern.example.identity.v1.CreateAccountRequest;
import dev.postern.example.identity.v1.ResetPasswordRequest;
import dev.postern.example.identity.v1.RoleList;
import dev.postern.example.identity.v1.RoleRef;
import dev.postern.example.identity.v1.SetTagsRequest;
import dev.postern.example.identity.v1.TagList;
import dev.postern.example.identity.v1.UpdateAccountRequest;
import dev.postern.password.Account;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Accounts, with their roles and tags. */
final class AccountOperations {
    private static final String ACCOUNT = "/v1/accounts/{account_id}";

    private AccountOperations() {}

    static List<Operation<?, ?>> all() {
        return List.of(
                Operation.of(
                        AccountServiceGrpc.getListAccountsMethod(),
                        "GET /v1/accounts",
                        Action.LIST_ACCOUNTS,
                        "Lists or searches accounts, by name",
                        AccountQueries::list),
                Operation.of(
                        AccountServiceGrpc.getCountAccountsMethod(),
                        "GET /v1/account-counts",
                        Action.LIST_ACCOUNTS,
                        "Counts accounts by type and status",
                        (call, none) -> AccountQueries.count(call)),
                Operation.of(
                        AccountServiceGrpc.getCreateAccountMethod(),
                        "POST /v1/accounts",
                        Action.CREATE_ACCOUNT,
                        "Makes a human or a system account",
                        AccountOperations::create),
                Operation.of(
                        AccountServiceGrpc.getGetAccountMethod(),
                        "GET " + ACCOUNT,
                        Action.READ_ACCOUNT,
                        "Describes an account",
                        (call, request) -> view(call.account(request.getAccountId()))),
                Operation.of(
                        AccountServiceGrpc.getUpdateAccountMethod(),
                        "PATCH " + ACCOUNT,
                        Action.UPDATE_ACCOUNT,
                        "Suspends, activates or unlocks an account, or replaces its roles",
                        AccountOperations::update),
                Operation.withoutResult(
                        AccountServiceGrpc.getDeleteAccountMethod(),
                        "DELETE " + ACCOUNT,
                        Action.DELETE_ACCOUNT,
                        "Ends an account for good, with its database credentials",
                        AccountOperations::delete),
                Operation.withoutResult(
                        AccountServiceGrpc.getResetPasswordMethod(),
                        "PUT " + ACCOUNT + "/password",
                        Action.RESET_PASSWORD,
                        "Sets a password, and ends the account's tokens and sessions."
                                + " For an account with passkeys, say whether to reset its factors too",
                        AccountOperations::resetPassword),
                Operation.of(
                        AccountServiceGrpc.getGetRolesMethod(),
                        "GET " + ACCOUNT + "/roles",
                        Action.READ_ROLES,
                        "Lists an account's roles",
                        (call, request) -> rolesOf(call.account(request.getAccountId()))),
                Operation.of(
                        AccountServiceGrpc.getSetRolesMethod(),
                        "PUT " + ACCOUNT + "/roles",
                        Action.WRITE_ROLES,
                        "Replaces an account's roles",
                        (call, request) -> rolesOf(setRoles(
                                call, call.requireManageable(request.getAccountId()), request.getRolesList()))),
                Operation.of(
                        AccountServiceGrpc.getGrantRoleMethod(),
                        "POST " + ACCOUNT + "/roles",
                        Action.WRITE_ROLES,
                        "Adds a role, and ends the account's tokens and sessions",
                        AccountOperations::grant),
                Operation.of(
                        AccountServiceGrpc.getRevokeRoleMethod(),
                        "DELETE " + ACCOUNT + "/roles/{role}",
                        Action.WRITE_ROLES,
                        "Takes a role away, and ends the account's tokens and sessions",
                        AccountOperations::revoke),
                Operation.of(
                        AccountServiceGrpc.getGetTagsMethod(),
                        "GET " + ACCOUNT + "/tags",
                        Action.READ_TAGS,
                        "Lists an account's tags",
                        (call, request) -> tagsOf(call.account(request.getAccountId()))),
                Operation.of(
                        AccountServiceGrpc.getSetTagsMethod(),
                        "PUT " + ACCOUNT + "/tags",
                        Action.WRITE_TAGS,
                        "Replaces an account's tags",
                        AccountOperations::setTags));
    }

    static AccountInfo view(Account account) {
        AccountInfo.Builder info = AccountInfo.newBuilder()
                .setId(AccountIds.of(account.username()))
                .setUsername(account.username())
                .setAccountType(Messages.lowerCaseName(account.type()))
                .setStatus(Messages.lowerCaseName(account.status()))
                .addAllRoles(account.roles())
                .addAllTags(account.tags())
                .setTotpEnabled(account.hasTotp())
                .setPasskeys(account.passkeyCount())
                .setRecoveryCodesLeft(account.recoveryCodesLeft());
        account.createdAt().map(Messages::time).ifPresent(info::setCreatedAt);
        account.lockedUntil().map(Messages::time).ifPresent(info::setLockedUntil);
        return info.build();
    }

    private static RoleList rolesOf(Account account) {
        return RoleList.newBuilder().addAllRoles(account.roles()).build();
    }

    private static TagList tagsOf(Account account) {
        return TagList.newBuilder().addAllTags(account.tags()).build();
    }

    private static AccountInfo create(ApiCall call, CreateAccountRequest request) {
        String name = request.getUsername().strip();
        if (name.startsWith(AccountIds.MARK)) {
            throw new IllegalArgumentException("A user name may not begin with a tilde");
        }
        List<String> roles = request.getRolesList();
        Roles.requireGrantable(call, roles);
        call.freshLogin().requireToEmpower(name, roles);
        if (Set.of("", "human").contains(request.getAccountType())) {
            return view(call.accounts().createHuman(call.actor(), name, Secret.of(request.getPassword()), roles));
        }
        if (!request.getAccountType().equals("system") || !request.getPassword().isEmpty()) {
            throw new IllegalArgumentException("An account is human, with a password, or system, without one");
        }
        return view(call.accounts().createSystem(call.actor(), name, roles));
    }

    private static AccountInfo update(ApiCall call, UpdateAccountRequest request) {
        String status = request.getStatus();
        if (!Set.of("", "active", "inactive").contains(status)) {
            throw new IllegalArgumentException("A status is active or inactive");
        }
        String name = call.requireManageable(request.getAccountId());
        if (request.hasRoles()) {
            call.require(Action.WRITE_ROLES, name);
        }
        Optional<List<String>> roles = Optional.of(request)
                .filter(UpdateAccountRequest::hasRoles)
                .map(asked -> requireGrantable(call, name, Messages.texts(asked.getRoles())));
        if (status.equals("active") || request.getUnlock()) {
            call.freshLogin()
                    .requireToEmpower(name, call.account(request.getAccountId()).roles());
        }
        // In this order only the first change can be refused as the last admin's, so a refusal changes nothing.
        if (status.equals("inactive")) {
            call.accounts().suspend(call.actor(), name);
        }
        roles.ifPresent(next -> call.accounts().setRoles(call.actor(), name, next));
        if (status.equals("active")) {
            call.accounts().activate(call.actor(), name);
        }
        return view(
                request.getUnlock()
                        ? call.accounts().unlock(call.actor(), name)
                        : call.account(request.getAccountId()));
    }

    private static void delete(ApiCall call, AccountRef request) {
        String name = call.requireManageable(request.getAccountId());
        call.accounts().delete(call.actor(), name);
        CredentialOperations.remove(call, name);
    }

    private static void resetPassword(ApiCall call, ResetPasswordRequest request) {
        String name = call.requireManageable(request.getAccountId());
        // The library lets a token that was issued without a login reset its own account's password.
        call.accounts().requireFreshLogin(call.actor());
        Secret password = Secret.of(request.getNewPassword());
        if (request.getResetFactors()) {
            call.require(Action.RESET_FACTORS, name);
            FactorOperations.requireToRemoveEachKind(call, name);
            call.accounts().resetPasswordAndFactors(call.actor(), name, password);
            return;
        }
        requireChoice(request, call.account(request.getAccountId()), "The password is not set, because");
        // A passkey may have been added while the password was hashed.
        requireChoice(request, call.accounts().resetPassword(call.actor(), name, password), "The password is set, but");
    }

    private static void requireChoice(ResetPasswordRequest request, Account account, String outcome) {
        if (!request.hasResetFactors() && account.passkeyCount() > 0) {
            throw new IllegalStateException(outcome + " the account has passkeys, which a new password does not stop."
                    + " Set reset_factors to true to remove every second factor, or to false to keep them");
        }
    }

    private static TagList setTags(ApiCall call, SetTagsRequest request) {
        String name = call.requireManageable(request.getAccountId());
        call.freshLogin().requireToTag();
        return tagsOf(call.accounts().setTags(call.actor(), name, request.getTagsList()));
    }

    private static Account setRoles(ApiCall call, String name, List<String> roles) {
        return call.accounts().setRoles(call.actor(), name, requireGrantable(call, name, roles));
    }

    /** The roles, if the caller may grant those that the account lacks. */
    private static List<String> requireGrantable(ApiCall call, String name, List<String> roles) {
        Set<String> held = call.account(AccountIds.of(name)).roles();
        Roles.requireGrantable(
                call, roles.stream().filter(role -> !held.contains(role)).toList());
        if (!held.equals(Set.copyOf(roles))) {
            call.freshLogin().requireToEmpower(name, roles);
        }
        return roles;
    }

    private static RoleList grant(ApiCall call, RoleRef request) {
        String name = call.requireManageable(request.getAccountId());
        Roles.requireGrantable(call, List.of(request.getRole()));
        Set<String> next = new HashSet<>(call.account(request.getAccountId()).roles());
        next.add(request.getRole());
        call.freshLogin().requireToEmpower(name, next);
        return rolesOf(call.accounts().grantRole(call.actor(), name, request.getRole()));
    }

    private static RoleList revoke(ApiCall call, RoleRef request) {
        String name = call.requireManageable(request.getAccountId());
        Set<String> next = new HashSet<>(call.account(request.getAccountId()).roles());
        next.remove(request.getRole());
        // A deny rule on the role may be all that holds the others back.
        call.freshLogin().requireToEmpower(name, next);
        return rolesOf(call.accounts().revokeRole(call.actor(), name, request.getRole()));
    }
}
