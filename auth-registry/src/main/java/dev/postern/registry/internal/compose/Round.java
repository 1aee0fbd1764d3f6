package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Credential;
import dev.postern.CredentialKind;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.Secret;
import dev.postern.spi.SingleUse;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One request on its way past the providers. */
final class Round {
    private final Lane lane;
    private final AuthRequest request;
    private final Ledger ledger;
    private final Trace trace;
    private final @Nullable Secret claimedToken;
    private @Nullable List<String> abstentions;
    private boolean wrongGuess;

    Round(Lanes lanes, AuthRequest request, Ledger ledger, Trace trace) {
        lane = lanes.of(request.action());
        // A provider's claim to a token holds also where that provider is not asked.
        List<Member> members = lanes.members();
        this.request = withClaimedTokenAsOpaque(request, members);
        this.ledger = ledger;
        this.trace = trace;
        Credential.Opaque opaque =
                this.request.credential(Credential.Opaque.class).orElse(null);
        claimedToken = opaque != null
                        && opaque.scheme() == Credential.Opaque.Scheme.BEARER
                        && isClaimed(opaque.value(), members)
                ? opaque.value()
                : null;
    }

    /** Two dots make a token look like a JWT, as in PASETO's {@code v4.public.}, but a provider's claim settles it. */
    private static AuthRequest withClaimedTokenAsOpaque(AuthRequest request, List<Member> members) {
        Credential.Jwt jwt = request.credential(Credential.Jwt.class).orElse(null);
        if (jwt == null
                || !isClaimed(jwt.token(), members)
                || request.credential(Credential.Opaque.class).isPresent()) {
            return request;
        }
        return request.toBuilder()
                .without(CredentialKind.JWT)
                .credential(Credential.Opaque.bearer(jwt.token()))
                .build();
    }

    private static boolean isClaimed(Secret token, List<Member> members) {
        for (Member member : members) {
            if (member.claims(token)) {
                return true;
            }
        }
        return false;
    }

    List<Member> members() {
        return lane.members();
    }

    Lane lane() {
        return lane;
    }

    boolean isBare() {
        return request.credentials().isEmpty();
    }

    Answer ask(Member member) {
        boolean withheld = claimedToken != null && !member.claims(claimedToken);
        Answer answer = member.ask(
                withheld ? request.toBuilder().without(CredentialKind.OPAQUE).build() : request, isBare());
        if (answer instanceof Answer.Verified verified) {
            Optional<AuthError> lapse = ledger.lapseOf(verified.context());
            answer = lapse.isPresent() ? new Answer.Failed(lapse.get()) : answer;
        } else if (answer instanceof Answer.Silent silent && silent.asked()) {
            if (abstentions == null) {
                abstentions = new ArrayList<>();
            }
            abstentions.add(member.name() + ": " + silent.why());
        }
        wrongGuess |= answer instanceof Answer.Failed failed
                && failed.error().reason().equals(Reason.INVALID_CREDENTIAL);
        trace.answered(member.name(), answer);
        return answer;
    }

    /** Whether the request counts as a failed authentication. A second credential must not cover for a guess. */
    boolean failed(Result result) {
        if (result instanceof Result.Refused refused) {
            return wrongGuess
                    || (refused.error().outcome() == Outcome.UNAUTHENTICATED
                            && !refused.error().reason().equals(Reason.MISSING_CREDENTIAL));
        }
        return wrongGuess && request.credentials().size() > 1;
    }

    /** Admits the context, if its single-use values can be spent. */
    Result admit(AuthContext context, List<SingleUse> singleUse) {
        Optional<AuthError> unspent = ledger.spend(singleUse);
        return unspent.isPresent() ? new Result.Refused(unspent.get()) : new Result.Admitted(context);
    }

    /** The denial of a request on which every provider was silent. */
    AuthError unanswered() {
        if (isBare()) {
            return AuthError.of(Reason.MISSING_CREDENTIAL, "The request has no credential");
        }
        return AuthError.of(
                Reason.NO_MATCHING_PROVIDER,
                abstentions == null
                        ? "No provider takes credentials of kind "
                                + request.credentials().stream()
                                        .map(Credential::kind)
                                        .toList()
                        : "No provider knows the credential (" + String.join("; ", abstentions) + ")");
    }
}
