package dev.postern.passkey.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import com.yubico.webauthn.AssertionRequest;
import com.yubico.webauthn.CredentialRepository;
import com.yubico.webauthn.FinishAssertionOptions;
import com.yubico.webauthn.FinishRegistrationOptions;
import com.yubico.webauthn.RegisteredCredential;
import com.yubico.webauthn.RelyingParty;
import com.yubico.webauthn.data.AttestationConveyancePreference;
import com.yubico.webauthn.data.AttestedCredentialData;
import com.yubico.webauthn.data.AuthenticatorAssertionResponse;
import com.yubico.webauthn.data.AuthenticatorAttestationResponse;
import com.yubico.webauthn.data.AuthenticatorResponse;
import com.yubico.webauthn.data.AuthenticatorSelectionCriteria;
import com.yubico.webauthn.data.AuthenticatorTransport;
import com.yubico.webauthn.data.ByteArray;
import com.yubico.webauthn.data.ClientAssertionExtensionOutputs;
import com.yubico.webauthn.data.ClientRegistrationExtensionOutputs;
import com.yubico.webauthn.data.PublicKeyCredential;
import com.yubico.webauthn.data.PublicKeyCredentialCreationOptions;
import com.yubico.webauthn.data.PublicKeyCredentialDescriptor;
import com.yubico.webauthn.data.PublicKeyCredentialParameters;
import com.yubico.webauthn.data.PublicKeyCredentialRequestOptions;
import com.yubico.webauthn.data.RelyingPartyIdentity;
import com.yubico.webauthn.data.ResidentKeyRequirement;
import com.yubico.webauthn.data.UserIdentity;
import com.yubico.webauthn.data.UserVerificationRequirement;
import dev.postern.Bytes;
import dev.postern.Reason;
import dev.postern.RefusedException;
import dev.postern.store.RecordCodec;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;

/**
 * The checks of WebAuthn's sections 7.1 and 7.2 that need no store: Yubico's, and those that its library leaves out.
 * Each refusal is a {@link RefusedException}. The caller checks the challenge, the counter and whose key it is.
 */
record WebAuthn(PasskeySettings settings, RecordCodec codec) {
    private static final int MAX_RESPONSE_CHARS = 32 << 10;
    private static final int MAX_CREDENTIAL_ID_BYTES = 1023;
    private static final List<PublicKeyCredentialParameters> ALGORITHMS = List.of(
            PublicKeyCredentialParameters.ES256,
            PublicKeyCredentialParameters.EdDSA,
            PublicKeyCredentialParameters.RS256);
    // No attestation is asked for, so a browser sends none, or leaves a packed one that the key itself has signed.
    private static final Set<String> ATTESTATION_FORMATS = Set.of("none", "packed");

    /** The one key that a ceremony may use, or none for a registration. */
    private record OnlyKey(Optional<RegisteredCredential> key) implements CredentialRepository {
        @Override
        public Set<PublicKeyCredentialDescriptor> getCredentialIdsForUsername(String username) {
            return Set.of();
        }

        @Override
        public Optional<ByteArray> getUserHandleForUsername(String username) {
            return Optional.empty();
        }

        @Override
        public Optional<String> getUsernameForUserHandle(ByteArray handle) {
            return Optional.of("the owner");
        }

        @Override
        public Optional<RegisteredCredential> lookup(ByteArray id, ByteArray handle) {
            return key;
        }

        @Override
        public Set<RegisteredCredential> lookupAll(ByteArray id) {
            return key.stream().collect(toSet());
        }
    }

    String creationOptions(String username, ByteArray handle, ByteArray challenge, List<PasskeyRecord> existing) {
        PublicKeyCredentialCreationOptions options = creation(username, handle, challenge).toBuilder()
                .excludeCredentials(Set.copyOf(descriptorsOf(existing)))
                .build();
        return orRefuse(Reason.PROVIDER_ERROR, options::toCredentialsCreateJson);
    }

    private PublicKeyCredentialCreationOptions creation(String username, ByteArray handle, ByteArray challenge) {
        return PublicKeyCredentialCreationOptions.builder()
                .rp(identity())
                .user(UserIdentity.builder()
                        .name(username)
                        .displayName(username)
                        .id(handle)
                        .build())
                .challenge(challenge)
                .pubKeyCredParams(ALGORITHMS)
                .authenticatorSelection(AuthenticatorSelectionCriteria.builder()
                        .residentKey(
                                settings.passwordless()
                                        ? ResidentKeyRequirement.PREFERRED
                                        : ResidentKeyRequirement.DISCOURAGED)
                        .userVerification(UserVerificationRequirement.PREFERRED)
                        .build())
                .attestation(AttestationConveyancePreference.NONE)
                .timeout(settings.challengeLifetime().toMillis())
                .build();
    }

    /** The options for a login with one of these keys as the second factor, or with none given, for any key alone. */
    String requestOptions(ByteArray challenge, List<PasskeyRecord> allowed) {
        PublicKeyCredentialRequestOptions options = request(challenge, allowed.isEmpty()).toBuilder()
                .allowCredentials(descriptorsOf(allowed))
                .build();
        return orRefuse(Reason.PROVIDER_ERROR, options::toCredentialsGetJson);
    }

    private PublicKeyCredentialRequestOptions request(ByteArray challenge, boolean alone) {
        return PublicKeyCredentialRequestOptions.builder()
                .challenge(challenge)
                .rpId(settings.rpId())
                .userVerification(
                        alone ? UserVerificationRequirement.REQUIRED : UserVerificationRequirement.DISCOURAGED)
                .timeout(settings.challengeLifetime().toMillis())
                .build();
    }

    private static List<PublicKeyCredentialDescriptor> descriptorsOf(List<PasskeyRecord> keys) {
        return keys.stream()
                .map(key -> PublicKeyCredentialDescriptor.builder()
                        .id(key.credentialId())
                        .transports(key.transports().stream()
                                .map(AuthenticatorTransport::of)
                                .collect(toSet()))
                        .build())
                .toList();
    }

    PublicKeyCredential<AuthenticatorAttestationResponse, ClientRegistrationExtensionOutputs> parseRegistration(
            String json) {
        return parse(json, () -> PublicKeyCredential.parseRegistrationResponseJson(json));
    }

    PublicKeyCredential<AuthenticatorAssertionResponse, ClientAssertionExtensionOutputs> parseAssertion(String json) {
        return parse(json, () -> PublicKeyCredential.parseAssertionResponseJson(json));
    }

    private <C extends PublicKeyCredential<?, ?>> C parse(String json, Callable<C> parser) {
        require(json.length() <= MAX_RESPONSE_CHARS, Reason.MALFORMED, "The response is larger than 32 KiB");
        return orRefuse(Reason.MALFORMED, () -> {
            // This also refuses a key that is backed up, but is not eligible for that.
            C credential = parser.call();
            checkOrigin(credential.getResponse());
            return credential;
        });
    }

    private void checkOrigin(AuthenticatorResponse response) {
        Map<String, Object> clientData = codec.fromJson(
                        new String(response.getClientDataJSON().getBytes(), UTF_8))
                .asMap();
        require(
                Boolean.FALSE.equals(clientData.getOrDefault("crossOrigin", false))
                        && !clientData.containsKey("topOrigin"),
                Reason.WRONG_AUDIENCE,
                "The passkey was used in a frame of another site");
    }

    /** Whether the authenticator signed for this provider's {@code rp_id}. */
    boolean isForThisSite(AuthenticatorResponse response) {
        return Bytes.sha256(settings.rpId().getBytes(UTF_8))
                .equals(Bytes.of(
                        response.getParsedAuthenticatorData().getRpIdHash().getBytes()));
    }

    /** The library checks this too, but its refusals all look alike, and this one is often a mistake in the settings. */
    private void requireListedOrigin(AuthenticatorResponse response) {
        String origin = response.getClientData().getOrigin();
        require(
                origin != null && settings.origins().contains(origin),
                Reason.WRONG_AUDIENCE,
                "The passkey was used at " + String.format("%.100s", origin)
                        + ", which is not among the provider's origins");
    }

    /** Returns the new key, from the authenticator's own data. */
    AttestedCredentialData verifyRegistration(
            PublicKeyCredential<AuthenticatorAttestationResponse, ClientRegistrationExtensionOutputs> credential,
            String username,
            ByteArray handle) {
        AuthenticatorAttestationResponse response = credential.getResponse();
        requireListedOrigin(response);
        require(
                ATTESTATION_FORMATS.contains(response.getAttestation().getFormat()),
                Reason.MALFORMED,
                "The response has an attestation that was not asked for");
        AttestedCredentialData key = response.getParsedAuthenticatorData()
                .getAttestedCredentialData()
                .filter(data -> data.getCredentialId().equals(credential.getId())
                        && !credential.getId().isEmpty()
                        && credential.getId().size() <= MAX_CREDENTIAL_ID_BYTES)
                .orElseThrow(() -> new RefusedException(
                        Reason.MALFORMED, "The credential ID is not the authenticator's, or is too long"));
        orRefuse(
                Reason.INVALID_CREDENTIAL,
                () -> relyingParty(Optional.empty())
                        .finishRegistration(FinishRegistrationOptions.builder()
                                .request(creation(
                                        username,
                                        handle,
                                        response.getClientData().getChallenge()))
                                .response(credential)
                                .build()));
        return key;
    }

    /** A key that logs in alone must have verified its user, and must name its account by the user handle. */
    @SuppressWarnings("deprecation") // The library marks its support for backup flags as experimental in this way.
    void verifyAssertion(
            PublicKeyCredential<AuthenticatorAssertionResponse, ClientAssertionExtensionOutputs> credential,
            PasskeyRecord key,
            boolean alone) {
        requireListedOrigin(credential.getResponse());
        RegisteredCredential registered = RegisteredCredential.builder()
                .credentialId(key.credentialId())
                .userHandle(key.userHandle())
                .publicKeyCose(key.publicKey())
                .backupEligible(key.backupEligible())
                .build();
        AssertionRequest request = AssertionRequest.builder()
                .publicKeyCredentialRequestOptions(
                        request(credential.getResponse().getClientData().getChallenge(), alone))
                .userHandle(alone ? Optional.empty() : Optional.of(key.userHandle()))
                .build();
        orRefuse(
                Reason.INVALID_CREDENTIAL,
                () -> relyingParty(Optional.of(registered))
                        .finishAssertion(FinishAssertionOptions.builder()
                                .request(request)
                                .response(credential)
                                .build()));
    }

    private RelyingParty relyingParty(Optional<RegisteredCredential> key) {
        return RelyingParty.builder()
                .identity(identity())
                .credentialRepository(new OnlyKey(key))
                .origins(settings.origins())
                .preferredPubkeyParams(ALGORITHMS)
                .validateSignatureCounter(false)
                .build();
    }

    private RelyingPartyIdentity identity() {
        return RelyingPartyIdentity.builder()
                .id(settings.rpId())
                .name(settings.rpName())
                .build();
    }

    private static void require(boolean condition, Reason reason, String message) {
        if (!condition) {
            throw new RefusedException(reason, message);
        }
    }

    /** The library throws many types for bad input, and its messages quote that input. */
    private static <T> T orRefuse(Reason reason, Callable<T> step) {
        try {
            return step.call();
        } catch (RefusedException refused) {
            throw refused;
        } catch (Exception e) {
            throw new RefusedException(
                    reason,
                    reason.equals(Reason.INVALID_CREDENTIAL)
                            ? "The response has the wrong signature, type, site, user handle, algorithm or flags"
                            : "The WebAuthn message is not well formed");
        }
    }
}
