package dev.postern.fuzz;

import static dev.postern.fuzz.Text.base64Url;
import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.json;

import dev.postern.AuthRequest;
import dev.postern.HttpCall;
import dev.postern.Secret;
import java.net.URI;
import java.net.URL;
import java.util.Map;

/** A token that is bound to a DPoP key, and the parts of a good proof. */
final class Proofs {
    static final Key KEY = Key.named("client");
    static final String URL = "https://api.invalid/orders/1";
    static final String TOKEN = Service.token(
            bytes(Service.HEADER),
            bytes(Service.CLAIMS.replace("}", json(",'cnf':{'jkt':'%s'}}").formatted(hashOf(KEY.jwk())))),
            Service.SECRET);
    static final String HEADER =
            json("{'typ':'dpop+jwt','alg':'EdDSA','jwk':%s}").formatted(KEY.jwk());
    static final String CLAIMS = json("{'jti':'1','htm':'GET','htu':'%s','iat':1735689600,'ath':'%s'}")
            .formatted(URL, hashOf(TOKEN));

    private Proofs() {}

    static String hashOf(String text) {
        return base64Url(Secret.of(text).sha256().toArray());
    }

    static AuthRequest request(String proof) {
        return AuthRequest.to("read")
                .dpop(TOKEN, proof)
                .http(HttpCall.of("GET", URI.create(URL), Map.of()))
                .build();
    }
}
