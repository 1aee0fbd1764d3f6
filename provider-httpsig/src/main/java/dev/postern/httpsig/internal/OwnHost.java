package dev.postern.httpsig.internal;

import dev.postern.Environment;
import dev.postern.HttpCall;
import dev.postern.Outcome;
import dev.postern.Reason;
import dev.postern.httpsig.internal.message.InvalidSignatureException;
import java.net.URI;
import java.util.Optional;

/**
 * Refuses a request whose host the client has chosen. It could have been signed for another service that trusts the same
 * key, and sent on from there.
 */
record OwnHost(Optional<URI> publicUrl, Environment environment) {
    private static final Reason NO_PUBLIC_URL = new Reason(Outcome.MISCONFIGURED, "no_public_url");

    void check(HttpCall call) throws InvalidSignatureException {
        if (call.hostSource() == HttpCall.HostSource.SERVICE) {
            return;
        }
        if (publicUrl.isPresent()) {
            if (!publicUrl.get().getRawAuthority().equalsIgnoreCase(call.url().getRawAuthority())) {
                throw new InvalidSignatureException(Reason.WRONG_AUDIENCE, "Its host is not that of http.public_url");
            }
        } else if (environment == Environment.PRODUCTION) {
            throw new InvalidSignatureException(
                    NO_PUBLIC_URL, "It verifies, but may be meant for another service. Set http.public_url");
        }
    }
}
