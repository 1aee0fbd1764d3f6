package dev.postern.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.Outcome;
import dev.postern.Secret;
import dev.postern.registry.AuthRegistry;
import java.util.List;

/** What must hold whatever the input is. */
final class Oracles {
    private static final List<String> SECRETS = List.of(
            Service.API_KEY.substring(11),
            Service.TOKEN.substring(Service.TOKEN.lastIndexOf('.')),
            Service.PASSWORD,
            Service.SECRET);

    private Oracles() {}

    /** Decides, and fails if that shows a bug. */
    static boolean admits(AuthRegistry registry, AuthRequest request) {
        Decision decision = registry.check(request);
        if (decision instanceof Decision.Denied denied) {
            assertThat(denied.outcome()).as("%s", denied.error()).isNotIn(Outcome.INTERNAL, Outcome.MISCONFIGURED);
        }
        return decision instanceof Decision.Allowed;
    }

    /** Fails if a secret shows, other than one that the caller wrote where it is meant to be quoted. */
    static void keepsSecrets(String told, String quotable) {
        for (String secret : SECRETS) {
            assertThat(told.contains(secret) && !quotable.contains(secret))
                    .as("a secret in %s", told)
                    .isFalse();
        }
    }

    /** Fails unless the request holds the one credential that the admitting provider knows. */
    static void wasEarned(AuthContext caller, AuthRequest request) {
        String opaque = request.credential(Credential.Opaque.class)
                .map(it -> it.value().reveal())
                .orElse("");
        switch (caller.provider()) {
            case "apikey" -> assertThat(opaque).isEqualTo(Service.API_KEY);
            case "password" -> assertThat(opaque).endsWith(":" + Service.PASSWORD);
            case "jwt" ->
                assertThat(request.credential(Credential.Jwt.class))
                        .contains(new Credential.Jwt(Secret.of(Service.TOKEN)));
            case "mtls" ->
                assertThat(request.credential(Credential.Mtls.class)
                                .orElseThrow()
                                .chain())
                        .startsWith(Bytes.of(Pki.BILLING));
            case "quorum" -> assertThat(request.action()).isEqualTo("deploy");
            default -> throw new AssertionError("Admitted by " + caller.provider());
        }
    }
}
