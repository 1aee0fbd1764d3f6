package dev.postern.spi;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Origin;
import dev.postern.Outcome;
import dev.postern.RefusedException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * An authentication provider, which verifies one type of credential.
 *
 * <pre>{@code
 * final class DeviceProvider implements AuthProvider {
 *     private final Map<Bytes, String> devicesByTokenHash = loadDevices();
 *
 *     public Set<CredentialKind> accepts() {
 *         return Set.of(CredentialKind.OPAQUE);
 *     }
 *
 *     public Authentication authenticate(AuthRequest request) {
 *         Secret token = request.credential(Credential.Opaque.class).orElseThrow().value();
 *         if (!token.startsWith("dev_")) {
 *             return Authentication.abstained("the token is not a device token");
 *         }
 *         String device = devicesByTokenHash.get(token.sha256());
 *         return device == null
 *                 ? Authentication.failed(Reason.INVALID_CREDENTIAL, "No device has this token")
 *                 : Authentication.verified(AuthContext.of(device).build());
 *     }
 * }
 * }</pre>
 *
 * <p>An implementation must be thread-safe. It must report bad input with a result and not with an exception: a
 * provider that throws or returns null denies the request as {@link Outcome#INTERNAL}. It must keep secrets out of its
 * messages and its {@code toString}. {@code ProviderContract} in the test kit checks all this.
 */
public interface AuthProvider extends AutoCloseable {
    /**
     * Returns the kinds of credential for which the registry calls this provider. The registry reads the set once, and
     * it must not be empty. A provider that reads its own header or cookie should accept every kind, including
     * {@link CredentialKind#NONE}, and abstain when its header is absent.
     */
    Set<CredentialKind> accepts();

    /**
     * Authenticates the caller. Abstain only if the credential is absent or is meant for another provider, such as a
     * token from another issuer. A credential that is meant for this provider and is invalid must fail; otherwise the
     * request would count as having no credential.
     *
     * <p>This method may block. It runs on the request's thread, unless the provider has a {@code timeout} setting:
     * then it runs on a separate thread, which is interrupted when the time is up.
     *
     * @return verified, abstained or failed; never null
     */
    Authentication authenticate(AuthRequest request);

    /**
     * Decides whether a caller whom this provider has authenticated may make the request. The registry calls it again
     * for each later {@code authorize}, and for each request with a session or a token that was issued to the caller,
     * so the request may not contain this provider's credential. It may block, as {@link #authenticate} may.
     *
     * @param context the result of {@link #authenticate}, after {@code principal_prefix} and {@code allowed_roles} have
     *     been applied
     * @return the verdict, which by default is {@link Verdict#noOpinion}; never null
     */
    default Verdict authorize(AuthContext context, AuthRequest request) {
        return Verdict.noOpinion();
    }

    /**
     * Returns notes for the trace about a credential that this provider has just verified, such as a claim that it
     * expected and did not find. The registry calls this only when it explains a decision. Each note is one line for the
     * operator, and must hold no secret.
     *
     * @param request the request that {@link #authenticate} received
     * @param caller the context that it returned
     */
    default List<String> notesOn(AuthRequest request, AuthContext caller) {
        return List.of();
    }

    /**
     * Returns notes for the trace about a credential that has just failed, such as the text that a signature was checked
     * against. As with {@link #notesOn}, the registry calls this only when it explains a decision, so the notes stay out
     * of the audit trail. They must hold no secret.
     */
    default List<String> notesOnFailure(AuthRequest request) {
        return List.of();
    }

    /**
     * Returns the prefixes of this provider's opaque bearer tokens, such as {@code pk_}. The registry reads them once.
     * A token with one of these prefixes is hidden from every provider that does not declare a matching prefix, so that
     * no other provider can send it to a remote server.
     */
    default Set<String> tokenPrefixes() {
        return Set.of();
    }

    /**
     * Returns this provider's {@code WWW-Authenticate} challenges
     * (<a href="https://www.rfc-editor.org/rfc/rfc9110#section-11.6.1">RFC 9110, section 11.6.1</a>), in printable
     * ASCII. The registry reads them once. The default is a scheme without parameters for each accepted kind of
     * credential, or no challenge if the provider accepts {@link CredentialKind#NONE}.
     */
    default List<String> challenges() {
        return accepts().contains(CredentialKind.NONE)
                ? List.of()
                : accepts().stream()
                        .sorted()
                        .map(kind -> switch (kind) {
                            case SIGNATURES -> "Postern-Signatures";
                            case MTLS -> "Client-Certificate";
                            default -> "Bearer";
                        })
                        .distinct()
                        .toList();
    }

    /**
     * Returns this provider's members of the protected resource metadata
     * (<a href="https://www.rfc-editor.org/rfc/rfc9728#section-2">RFC 9728, section 2</a>). The document is public. The
     * registry reads the map once.
     */
    default Map<String, Object> resourceMetadata() {
        return Map.of();
    }

    /**
     * Returns the HTTP paths that this provider {@linkplain #serve serves} itself, such as {@code /auth/callback}. Each
     * is a whole path, with any context path of the application. They need no route, and take precedence over the
     * application's. The registry reads the set when it loads the configuration.
     */
    default Set<String> httpPaths() {
        return Set.of();
    }

    /**
     * Answers a request for one of the {@link #httpPaths}, whatever its method. Nothing has authenticated or throttled
     * the request. This method may block, and the {@code timeout} setting does not apply to it.
     *
     * @param request has the HTTP call, the client's address, the body within its limit, and the headers' credentials
     * @param check is the registry's {@code check}, for a path that needs a caller or takes a credential
     * @throws RefusedException to have the registry audit the refusal and send its usual error response
     */
    default HttpReply serve(AuthRequest request, Function<AuthRequest, Decision> check) {
        throw new UnsupportedOperationException("A provider that has httpPaths must override serve");
    }

    /**
     * Returns the response to a denied HTTP request whose action this provider takes part in: the given one, or for
     * example one with another header, or a redirect to a login. The request stays denied. Providers are asked in
     * order, so leave a reply alone that is already a redirect. This must not block or use the store.
     *
     * @param error the real reason, whose message is not for the client
     */
    default HttpReply amendDenial(AuthRequest request, AuthError error, HttpReply reply) {
        return reply;
    }

    /**
     * Returns whether a credential for which this provider created an {@link Origin#configured} origin is still
     * configured and unchanged. The default is false, so a provider that creates such origins must override this
     * method.
     *
     * @throws RefusedException if that cannot be determined now
     */
    default boolean stillHolds(Origin origin) {
        return false;
    }

    /**
     * Revalidates a credential that this provider verified earlier, under the current settings. The registry calls this
     * for each use of a session or a token that was issued for the credential, and repeatedly for long-lived
     * connections. It must therefore be fast, and must put a timeout on anything that it waits for.
     *
     * @param caller the context as it was verified, with its {@link AuthContext#evidence} if any was stored
     * @return why the credential would be refused now, or empty if it is still valid. Report an outage as an error with
     *     the outcome {@link Outcome#UNAVAILABLE}.
     */
    default Optional<AuthError> recheck(AuthContext caller) {
        return Optional.empty();
    }

    /**
     * Returns whether {@link #recheck} depends only on the caller and this provider's settings. If so, the registry
     * calls it only once for each cached session. The registry reads this value once.
     */
    default boolean isRecheckCacheable() {
        return false;
    }

    /**
     * Returns whether a credential is valid only for the request that carried it, as a request signature is. If so, the
     * caller is authorized for no other action or resource, and cannot obtain a session or a token. The registry reads
     * this value once.
     */
    default boolean verifiesOneRequest() {
        return false;
    }

    /**
     * Returns whether this provider verifies only what cannot be guessed, such as sessions or a webhook's signature. The
     * throttle then lets its callers through, and does not count {@code invalid_credential}, which is what a session that
     * has ended gives. The registry reads this value once.
     */
    default boolean passesThrottle() {
        return false;
    }

    /**
     * Returns the outside parties that name this provider's principals, such as an issuer's URL in each of its spellings.
     * Two providers name the same people if one's set contains the other's. If not, the registry refuses the
     * configuration, unless each has a {@code principal_prefix} that does not begin with the other's.
     */
    default Set<String> principalIssuers() {
        return Set.of();
    }

    /**
     * Returns whether this provider may share principals, whatever its {@link #principalIssuers}, with another provider
     * that also returns true.
     */
    default boolean allowsSharedPrincipals() {
        return false;
    }

    /**
     * Returns the names of the providers whose credentials this provider exchanges for sessions or tokens. {@code *}
     * means any provider with an {@linkplain AuthContext#isExchangeable exchangeable} credential. The registry logs a
     * warning if such an exchange lets a caller bypass a composition.
     */
    default Set<String> exchangesFrom() {
        return Set.of();
    }

    /**
     * Deletes the stored sessions or tokens for which {@link Exchanges#isWithdrawn} is true, so that they stay revoked
     * even if their parent credential is restored. The registry
     * calls this on a background thread at start-up, and whenever the configuration or a local file has
     * changed. It may block.
     */
    default void removeWithdrawn() {}

    /** Returns this provider's accounts, if other providers may verify factors for them. This must not block. */
    default Optional<AccountDirectory> accountDirectory() {
        return Optional.empty();
    }

    /**
     * Deletes the sessions that this provider has stored, so that they stay ended even if it is restored. The registry
     * calls this on a background thread when a reload leaves no provider of this name and type. It may block.
     */
    default void removeAllSessions() {}

    /**
     * Returns why the provider cannot handle requests now, or empty if it can. This must not block. The provider need
     * not report on its {@link Source}s, because the registry monitors those itself.
     */
    default Optional<String> whyNotReady() {
        return Optional.empty();
    }

    /**
     * Returns whether an asynchronous check may call this provider on an event loop. Return true only if its methods
     * call {@link Blocking#require} before they wait, or write what must not be written twice. By default the provider
     * is called on an executor.
     */
    default boolean isNonBlocking() {
        return false;
    }

    /**
     * Returns counters for monitoring. Their names must be fixed, and never derived from a request. This must not
     * block.
     */
    default Map<String, Long> statistics() {
        return Map.of();
    }

    /** Releases what the provider holds. The registry closes the providers that it made through a factory. */
    @Override
    default void close() {}
}
