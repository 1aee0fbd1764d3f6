package dev.postern.example.identity.api;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Page;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.example.identity.v1.IssueServiceTokenRequest;
import dev.postern.example.identity.v1.ListTokensRequest;
import dev.postern.example.identity.v1.NewToken;
import dev.postern.example.identity.v1.TokenInfo;
import dev.postern.example.identity.v1.TokenPage;
import dev.postern.example.identity.v1.TokenRef;
import dev.postern.example.identity.v1.TokenServiceGrpc;
import dev.postern.example.identity.v1.ValidToken;
import dev.postern.example.identity.v1.ValidateTokenRequest;
import dev.postern.jwt.IssuedToken;
import dev.postern.jwt.Token;
import dev.postern.password.Account;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;

/** Checking, issuing and revoking tokens. */
final class TokenOperations {
    /** All that a token for an application can do here. None of it yields a credential that can do more. */
    private static final Set<String> APPLICATION_ACTIONS =
            Set.of(Action.VALIDATE_TOKEN.code(), Action.RENEW_TOKEN.code(), Action.LOG_OUT.code());

    private TokenOperations() {}

    static List<Operation<?, ?>> all() {
        return List.of(
                Operation.open(
                        TokenServiceGrpc.getValidateTokenMethod(),
                        "POST /v1/token/validate",
                        "Checks a token, revocation included. Over REST it may come as the bearer token",
                        TokenOperations::validate),
                Operation.of(
                        TokenServiceGrpc.getIssueServiceTokenMethod(),
                        "POST /v1/token/issue",
                        Action.ISSUE_TOKEN,
                        "Issues a system account's token, in place of any other",
                        TokenOperations::issueToService),
                Operation.withoutResult(
                                TokenServiceGrpc.getRevokeTokenMethod(),
                                "DELETE /v1/token/{jti}",
                                Action.REVOKE_TOKEN,
                                "Ends a token",
                                TokenOperations::revoke)
                        .about((call, request) -> call.tokens()
                                .find(request.getJti())
                                .map(Token::subject)
                                .orElse("")),
                Operation.of(
                        TokenServiceGrpc.getListTokensMethod(),
                        "GET /v1/accounts/{account_id}/tokens",
                        Action.LIST_TOKENS,
                        "Lists an account's live tokens",
                        TokenOperations::list),
                Operation.withoutResult(
                        TokenServiceGrpc.getRevokeAllTokensMethod(),
                        "DELETE /v1/accounts/{account_id}/tokens",
                        Action.REVOKE_TOKEN,
                        "Ends all of an account's tokens",
                        (call, request) -> call.tokens()
                                .revokeAll(
                                        call.actor(),
                                        call.account(request.getAccountId()).username())));
    }

    /** A token for the application, or if that is empty an ordinary one. */
    static NewToken issue(ApiCall call, AuthContext subject, String application) {
        return view(
                application.isEmpty()
                        ? call.tokens().issue(call.actor(), subject)
                        : call.tokens().issueFor(call.actor(), subject, application, APPLICATION_ACTIONS));
    }

    static NewToken view(IssuedToken issued) {
        NewToken.Builder token = NewToken.newBuilder();
        issued.token().audience().ifPresent(token::setApplication);
        return token.setToken(issued.secret().reveal())
                .setJti(issued.token().id())
                .setExpiresAt(Messages.time(issued.token().expiresAt()))
                .build();
    }

    private static ValidToken validate(ApiCall service, ValidateTokenRequest request) {
        if (request.getToken().isEmpty()) {
            throw new RefusedException(Reason.MISSING_CREDENTIAL, "No token was given");
        }
        // Without the service's address. Or anyone could have it throttled, by sending it bad tokens to ask about.
        AuthContext holder = ApiCall.open(
                        service.auth,
                        service.clock,
                        AuthRequest.to(Action.VALIDATE_TOKEN.code()).build())
                .verified(Action.VALIDATE_TOKEN, new Credential.Jwt(Secret.of(request.getToken())))
                .caller();
        Token token = service.tokens()
                .find(String.valueOf(holder.attributes().get("token_id")))
                .orElseThrow(() -> new RefusedException(Reason.REVOKED, "The token has been revoked"));
        if (!token.audience().orElse("").equals(request.getApplication())) {
            throw new RefusedException(Reason.WRONG_AUDIENCE, "The token is for another application");
        }
        ValidToken.Builder valid = ValidToken.newBuilder()
                .setValid(true)
                .setSub(holder.principal())
                .addAllRoles(holder.roles());
        holder.expiresAt().map(Messages::time).ifPresent(valid::setExpiresAt);
        return valid.build();
    }

    private static NewToken issueToService(ApiCall call, IssueServiceTokenRequest request) {
        Account account = call.account(request.getAccountId());
        if (account.type() != Account.Type.SYSTEM) {
            throw new IllegalStateException("A person gets a token only by logging in");
        }
        AuthContext subject = call.accounts().contextOf(account.username());
        if (!subject.principal().equals(call.caller().principal())) {
            call.requireToManage(account);
            call.freshLogin().requireToEmpower(subject.principal(), subject.roles());
        }
        return issue(call, subject, request.getApplication());
    }

    private static void revoke(ApiCall call, TokenRef request) {
        if (!call.tokens().revoke(call.actor(), request.getJti())) {
            throw new NoSuchElementException("There is no such token");
        }
    }

    private static TokenPage list(ApiCall call, ListTokensRequest request) {
        Page<Token> tokens = call.tokens()
                .list(
                        call.account(request.getAccountId()).username(),
                        request.getAfter(),
                        Messages.pageSize(request.getLimit()));
        TokenPage.Builder page = TokenPage.newBuilder();
        for (Token token : tokens.items()) {
            TokenInfo.Builder info = page.addItemsBuilder()
                    .setJti(token.id())
                    .addAllRoles(token.roles())
                    .setIssuedAt(Messages.time(token.issuedAt()))
                    .setExpiresAt(Messages.time(token.expiresAt()));
            token.audience().ifPresent(info::setApplication);
        }
        tokens.next().ifPresent(page::setNext);
        return page.build();
    }
}
