package dev.postern.password.internal;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Outcome;
import dev.postern.Provenance;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.Restriction;
import dev.postern.Wildcards;
import dev.postern.spi.AccountDirectory;
import dev.postern.spi.Lifetimes;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Which roles require a second factor, and how recent a login must be to change one. */
final class FactorPolicy {
    /** The {@code acr} of a login with a password alone. */
    static final String PASSWORD_ONLY = "pwd";
    /** The {@code acr} of a login with a password and a code. */
    static final String MULTI_FACTOR = "mfa";
    /** The attribute of a login that can only enrol. */
    static final String MUST_ENROLL = "must_enroll";

    private static final Reason REQUIRED = new Reason(Outcome.UNAUTHORIZED, "second_factor_required");

    private final Set<String> roles;
    private final Restriction enrollment;
    private final Duration freshLogin;
    private final ProviderContext context;

    FactorPolicy(Settings settings, ProviderContext context) {
        this.context = context;
        Optional<Settings> block = settings.find("second_factor").map(Setting::asBlock);
        roles = Set.copyOf(block.map(keys -> knownRoles(keys.get("roles"), GrantableRoles.of(settings)))
                .orElse(List.of()));
        enrollment = new Restriction.Actions(Set.copyOf(block.flatMap(keys -> keys.find("enrollment_actions"))
                .map(FactorPolicy::patterns)
                .orElse(List.of("session:open", "factors:*"))));
        freshLogin =
                settings.find("fresh_login").map(age -> Lifetimes.of(age, 366)).orElse(Duration.ofMinutes(10));
    }

    /** A misspelt role would require nothing of anyone. */
    private static List<String> knownRoles(Setting list, GrantableRoles known) {
        List<String> patterns = patterns(list);
        for (String pattern : patterns) {
            if (!known.overlaps(pattern)) {
                throw list.error("names " + pattern + ", which is not among the provider's roles: " + known.patterns());
            }
        }
        return patterns;
    }

    private static List<String> patterns(Setting list) {
        if (list.asStrings().stream().anyMatch(pattern -> !pattern.matches("[^*,]*\\*?"))) {
            throw list.error("must be a list of names, each of which may end with *");
        }
        return list.asStrings();
    }

    /** Whether this person has or inherits a role that requires a second factor. A system account never logs in. */
    boolean requiresSecondFactor(AuthContext caller) {
        return !roles.isEmpty()
                && !isSystem(caller)
                && context.rolesOf(caller).stream().anyMatch(role -> Wildcards.matchesAny(roles, role));
    }

    private static boolean isSystem(AuthContext caller) {
        return "system".equals(caller.attributes().get("account_type"));
    }

    /** Why a login, however old, is too weak for its roles. */
    Optional<AuthError> reasonToRefuse(AuthContext caller) {
        return requiresSecondFactor(caller) && !caller.acr().equals(Optional.of(MULTI_FACTOR))
                ? Optional.of(
                        AuthError.of(Reason.REVOKED, "A role of the account requires a login with a second factor"))
                : Optional.empty();
    }

    /** The context of a login. If it lacks a required factor, it has no roles and can only enrol one. */
    AuthContext limit(AuthContext login, AuthRequest request) {
        if (roles.isEmpty() || reasonToRefuse(context.confine(login)).isEmpty()) {
            return login;
        }
        if (login.origins().stream().anyMatch(origin -> origin.provider().isPresent())) {
            throw new RefusedException(
                    REQUIRED, "A role of this configured account requires a second factor; give it a totp_secret");
        }
        if (!enrollment.permits(request)) {
            throw new RefusedException(
                    REQUIRED,
                    "A role of the account requires a second factor. Until it has one, it may take only"
                            + " second_factor.enrollment_actions");
        }
        return login.toBuilder()
                .roles(List.of())
                .restriction(enrollment)
                .attribute(MUST_ENROLL, true)
                .build();
    }

    /** An operator's script, an API key and a system account have no login, so only the policy decides for them. */
    void requireFreshLogin(AuthContext actor) {
        context.lapseOf(actor).ifPresent(lapse -> {
            throw new RefusedException(lapse);
        });
        Optional<Instant> login = loginTimeOf(actor);
        if (login.isPresent()
                && !isSystem(actor)
                && context.clock().instant().isAfter(login.get().plus(freshLogin))) {
            throw new RefusedException(
                    Reason.INSUFFICIENT_USER_AUTHENTICATION,
                    "This change needs a login in the last " + freshLogin.toSeconds() + " seconds; log in again");
        }
    }

    /** Whether the actor has logged in, and shows no second factor. The first release's sessions show none. */
    static boolean lacksSecondFactor(AuthContext actor) {
        return loginTimeOf(actor).isPresent()
                && !actor.acr().equals(Optional.of(MULTI_FACTOR))
                && actor.origins().stream()
                        .noneMatch(origin -> origin.collection().equals(AccountDirectory.FACTORS));
    }

    private static Optional<Instant> loginTimeOf(AuthContext actor) {
        return actor.authTime().or(() -> actor.provenance().flatMap(Provenance::loginAt));
    }
}
