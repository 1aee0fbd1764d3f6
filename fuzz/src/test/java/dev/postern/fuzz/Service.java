package dev.postern.fuzz;

import static dev.postern.fuzz.Text.base64;
import static dev.postern.fuzz.Text.base64Url;
import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.json;

import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.ConfigException;
import dev.postern.Credential;
import dev.postern.Secret;
import dev.postern.quorum.Approval;
import dev.postern.quorum.Signable;
import dev.postern.quorum.Signer;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The providers under test, and the one good credential of each. */
final class Service {
    static final Instant NOW = Instant.parse("2025-01-01T00:00:00Z");
    static final String ISSUER = "https://sso.invalid";
    static final String SECRET = "the secret under which tokens are signed";
    static final String API_KEY = "pk_" + Secret.of("key").sha256().toHex();
    static final String PASSWORD = "correct horse battery";
    /** Of {@link #PASSWORD}, and quick to check. */
    static final String SHA1_HASH = "{SHA}mN7MYuzjmaIu0w1JDvMzvn/ec4U=";

    static final String HEADER = json("{'alg':'HS256','typ':'JWT'}");
    static final String CLAIMS = json("{'iss':'https://sso.invalid','aud':'orders','sub':'bob','exp':1735693200}");
    static final String TOKEN = token(bytes(HEADER), bytes(CLAIMS), SECRET);
    static final Key MEMBER = Key.named("member");
    static final Signer SIGNER = Signer.ofKey(MEMBER.pem());
    static final String APPROVAL =
            json("{'type':'postern-approval','format':1,'audience':'orders','action':'deploy','resource_type':'','resource_id':'','http':'','nonce':'n1','expires_at':1735689900,'body':'%s','signatures':[]}")
                    .formatted(base64(bytes("\"deploy\"\n{}")));

    private Service() {}

    static Approval approval(String json) {
        return ((Approval) Signable.parse(json)).signedBy(SIGNER);
    }

    static String token(byte[] header, byte[] claims, String secret) {
        String input = base64Url(header) + "." + base64Url(claims);
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(bytes(secret), "HmacSHA256"));
            return input + "." + base64Url(mac.doFinal(bytes(input)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    static AuthRegistry.Builder registry(ProviderConfig... providers) {
        AuthRegistry.Builder builder = AuthRegistry.builder()
                .clock(InstantSource.fixed(NOW))
                .variables(Map.of())
                .httpClient(new NoNetwork())
                .auditSink(event -> {});
        Stream.of(providers).forEach(builder::provider);
        return builder;
    }

    /** The registry, unless its configuration is refused in the documented way. */
    static Optional<AuthRegistry> start(ProviderConfig provider) {
        try {
            return Optional.of(registry(provider).build());
        } catch (ConfigException refused) {
            return Optional.empty();
        }
    }

    static AuthRegistry.Builder everyProvider() {
        return registry(
                apiKeys(),
                jwt().with("secret", Secret.of(SECRET)),
                passwords(),
                quorum(),
                mtls().with("allowed_peer_dns", "CN=billing,O=Example"));
    }

    static ProviderConfig apiKeys() {
        return ProviderConfig.ofType("apikey")
                .with(
                        "keys",
                        Map.of(
                                "id",
                                API_KEY.substring(0, 11),
                                "sha256",
                                Secret.of(API_KEY).sha256().toHex()));
    }

    static ProviderConfig jwt() {
        return ProviderConfig.ofType("jwt")
                .with("issuer", ISSUER)
                .with("audience", "orders")
                .with("attribute_claims", List.of("more", "sub"));
    }

    static ProviderConfig noAccounts() {
        return ProviderConfig.ofType("password")
                .with("argon2", Map.of("memory_kib", 8, "iterations", 1, "parallelism", 1))
                .with("lockout", Map.of("failures", 100));
    }

    static ProviderConfig passwords() {
        return noAccounts().with("accounts", Map.of("username", "alice", "password_hash", SHA1_HASH));
    }

    static ProviderConfig quorum() {
        return ProviderConfig.ofType("quorum")
                .with("audience", "orders")
                .with("threshold", 1)
                .with("roster", Map.of("id", "member", "public_key", MEMBER.sshLine()));
    }

    static ProviderConfig mtls() {
        return ProviderConfig.ofType("mtls")
                .with("ca_certs_path", Secret.of(Pki.ROOT))
                .with("client_cert_validation_policy", "permissive");
    }

    static AuthRequest bearing(String token) {
        return AuthRequest.to("read").bearer(token).build();
    }

    static AuthRequest presenting(Credential credential) {
        return AuthRequest.to("read").credential(credential).build();
    }

    static AuthRequest presenting(byte[]... chain) {
        return presenting(new Credential.Mtls(Stream.of(chain).map(Bytes::of).toList(), Optional.empty()));
    }

    static AuthRequest loggingIn(String userAndPassword) {
        return presenting(
                new Credential.Opaque(Credential.Opaque.Scheme.BASIC, Secret.of(userAndPassword), Optional.empty()));
    }
}
