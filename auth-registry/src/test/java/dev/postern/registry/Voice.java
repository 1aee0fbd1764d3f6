package dev.postern.registry;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Reason;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.Verdict;
import java.util.EnumSet;
import java.util.Set;

/** A provider that always gives one answer and one verdict. */
record Voice(Set<CredentialKind> accepts, Authentication answer, Verdict verdict) implements AuthProvider {
    static final Voice SILENT = saying(Authentication.abstained("not mine"));
    static final Voice ALICE = of(AuthContext.of("alice"));
    static final Voice PERMITS = ALICE.ruling(Verdict.permit());
    static final Voice DENIES = ALICE.ruling(Verdict.deny(Reason.INSUFFICIENT_SCOPE, "no"));
    static final Voice ANONYMOUS = of(AuthContext.anonymous());

    static Voice saying(Authentication answer) {
        return new Voice(EnumSet.allOf(CredentialKind.class), answer, Verdict.noOpinion());
    }

    static Voice of(AuthContext.Builder caller) {
        return saying(Authentication.verified(caller.build()));
    }

    static Voice failing(Reason reason) {
        return saying(Authentication.failed(reason, "no"));
    }

    Voice ruling(Verdict ruling) {
        return new Voice(accepts, answer, ruling);
    }

    Voice taking(CredentialKind kind) {
        return new Voice(Set.of(kind), answer, verdict);
    }

    @Override
    public Authentication authenticate(AuthRequest request) {
        return answer;
    }

    @Override
    public Verdict authorize(AuthContext context, AuthRequest request) {
        return verdict;
    }
}
