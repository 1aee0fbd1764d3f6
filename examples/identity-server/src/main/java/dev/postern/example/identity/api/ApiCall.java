package dev.postern.example.identity.api;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.apikey.ApiKeys;
import dev.postern.audit.Actor;
import dev.postern.jwt.TokenIssuer;
import dev.postern.password.Account;
import dev.postern.password.Accounts;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Passage;
import dev.postern.session.Sessions;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.TreeSet;

/** One caller's request, whichever transport brought it. A method that decides throws a {@link RefusedException} for a denial. */
public final class ApiCall {
    final AuthRegistry auth;
    final InstantSource clock;
    final AuthRequest arrival;
    private final Optional<AuthContext> caller;

    private ApiCall(AuthRegistry auth, InstantSource clock, AuthRequest arrival, Optional<AuthContext> caller) {
        if (caller.filter(BuiltInConfiguration::isUnmarkedKey).isPresent()) {
            throw BuiltInConfiguration.unmarkedKeys();
        }
        this.auth = auth;
        this.clock = clock;
        this.arrival = arrival;
        this.caller = caller;
    }

    /** The call of someone who has been authenticated, and not yet authorized. */
    public static ApiCall admitted(AuthRegistry auth, InstantSource clock, Passage.Admitted admitted) {
        return new ApiCall(auth, clock, admitted.request(), Optional.of(admitted.caller()));
    }

    /** A call to an open route. */
    public static ApiCall open(AuthRegistry auth, InstantSource clock, AuthRequest arrival) {
        return new ApiCall(auth, clock, arrival, Optional.empty());
    }

    /** The call of whoever has this credential, if they may take the action. */
    public ApiCall verified(Action action, Credential credential) {
        AuthRequest.Builder login = requestTo(action).credential(credential);
        // For the event of a failed login. Any other header could bring a second credential along.
        arrival.http()
                .ifPresent(http -> login.http(
                        HttpCall.of(http.method(), http.url(), Map.of("user-agent", http.headers("user-agent")))));
        AuthRequest request = login.build();
        ApiCall call = new ApiCall(auth, clock, arrival, Optional.of(allowed(auth.authenticate(request))));
        call.require(action, "");
        if (action == Action.OPEN_SESSION && !call.caller().provider().equals(BuiltInConfiguration.KEY)) {
            // Or whoever may not log in would open a session instead.
            call.require(Action.LOG_IN, "");
        }
        return call;
    }

    /** Whether the caller's credential has ended since it was verified. */
    public boolean isCredentialInvalid() {
        return auth.lapseOf(caller())
                .filter(lapse -> lapse.outcome() == Outcome.UNAUTHENTICATED)
                .isPresent();
    }

    /** Whether the caller's login can only enrol a second factor, which a role of theirs requires. */
    public boolean mustEnroll() {
        return caller().attributes().containsKey("must_enroll");
    }

    /** Who is calling. */
    public AuthContext caller() {
        return caller.orElseThrow(() -> new RefusedException(Reason.MISSING_CREDENTIAL, "The route is open"));
    }

    void require(Action action, String target) {
        allowed(auth.authorize(caller(), request(action, target)));
    }

    /**
     * For whatever gives out these roles, or gives power over someone who has them. Without it, the right to reset a
     * password or to issue a key would be the right to become an admin.
     */
    void requireToGrant(Collection<String> roles) {
        new TreeSet<>(roles).forEach(role -> require(Action.CONFER_ROLE, role));
    }

    /** {@link #requireToGrant}, for the roles that an account has already. */
    void requireToManage(Account account) {
        Resources.rolesOf(auth, caller(), account)
                .forEach(role -> allowed(auth.authorize(
                        caller(), requestTo(Action.CONFER_ROLE).on(role).build())));
    }

    /** Whether the policy would allow the action. Use it to decide what to show, never to authorize. */
    boolean may(Action action, String target) {
        Decision decision = PolicyPreview.of(auth, caller(), action, target).decision();
        if (decision.outcome() == Outcome.UNAUTHORIZED) {
            return false;
        }
        allowed(decision);
        return true;
    }

    AuthRequest request(Action action, String target) {
        return requestTo(action)
                .on(Resources.of(auth, caller(), action, target))
                .build();
    }

    private AuthRequest.Builder requestTo(Action action) {
        AuthRequest.Builder request = AuthRequest.to(action.code());
        arrival.id().ifPresent(request::id);
        arrival.source().ifPresent(request::source);
        return request;
    }

    private static AuthContext allowed(Decision decision) {
        if (decision instanceof Decision.Denied denied) {
            throw new RefusedException(denied.error());
        }
        return ((Decision.Allowed) decision).context();
    }

    FreshLogin freshLogin() {
        return new FreshLogin(this);
    }

    Actor actor() {
        return Actor.of(caller(), arrival);
    }

    /** The accounts, which refuse a change that would leave no active admin. */
    Accounts accounts() {
        return auth.provider(Accounts.class).keepingHolderOf(BuiltInConfiguration.ADMIN);
    }

    TokenIssuer tokens() {
        return auth.provider(TokenIssuer.class);
    }

    Sessions sessions() {
        return auth.provider(Sessions.class);
    }

    ApiKeys keys() {
        return auth.provider(ApiKeys.class);
    }

    Account account(String id) {
        return accounts()
                .find(AccountIds.nameOf(id))
                .orElseThrow(() -> new NoSuchElementException("There is no such account"));
    }

    /** The name of an account whose every role the caller may grant. */
    String requireManageable(String id) {
        Account account = account(id);
        requireToManage(account);
        return account.username();
    }

    /** The name of the caller's own account. */
    String self() {
        return accounts()
                .behind(caller())
                .orElseThrow(() -> new IllegalStateException("An API key has no account"))
                .username();
    }
}
