package dev.postern.passkey.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import com.yubico.webauthn.data.AttestedCredentialData;
import com.yubico.webauthn.data.AuthenticatorData;
import com.yubico.webauthn.data.AuthenticatorTransport;
import com.yubico.webauthn.data.ByteArray;
import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.RefusedException;
import dev.postern.Secret;
import dev.postern.audit.Actor;
import dev.postern.passkey.Passkey;
import dev.postern.passkey.Passkeys;
import dev.postern.spi.AccountDirectory;
import dev.postern.spi.AccountDirectory.Owner;
import dev.postern.spi.ProviderContext;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.regex.Pattern;

/** Gives out options, and registers, lists and removes passkeys. */
abstract class PasskeyService implements Passkeys {
    private static final String SPENT = "postern.passkeys.challenges";
    // Covers clocks that differ between nodes.
    private static final Duration MARGIN = Duration.ofMinutes(1);
    private static final Pattern LABEL = Pattern.compile("[^\\p{C}\\p{Zl}\\p{Zp}]{1,64}");
    private static final int MAX_TRANSPORTS = 8;

    final Directories directories;
    final PasskeyVerifier verifier;

    private final PasskeySettings settings;
    private final ProviderContext context;
    private final WebAuthn webAuthn;
    private final Challenges challenges;
    private final PasskeyStore store;
    private final String script;

    /** A verified registration that has yet to be stored. */
    private record Registration(PasskeyRecord key, ByteArray challenge, Instant expiry) {}

    PasskeyService(PasskeySettings settings, ProviderContext context) {
        this.settings = settings;
        this.context = context;
        directories = new Directories(settings.accounts(), context);
        webAuthn = new WebAuthn(settings, context.recordCodec());
        challenges = new Challenges(settings, context);
        store = new PasskeyStore(context);
        verifier = new PasskeyVerifier(settings, webAuthn, challenges, store, directories, context);
        try (InputStream in = requireNonNull(Passkeys.class.getResourceAsStream("passkeys.js"))) {
            script = new String(in.readAllBytes(), US_ASCII);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public final String script() {
        return script;
    }

    @Override
    public final boolean isPasswordless() {
        return settings.passwordless();
    }

    @Override
    public final String loginOptions() {
        return webAuthn.requestOptions(challenges.issue(PasskeyVerifier.LOGIN), List.of());
    }

    @Override
    public final String loginOptionsFor(String username) {
        List<PasskeyRecord> keys = directories
                .require()
                .ownerNamed(username)
                .map(this::keysForThisSite)
                .orElse(List.of());
        if (keys.isEmpty()) {
            throw new NoSuchElementException("The account has no passkey");
        }
        return webAuthn.requestOptions(challenges.issue(PasskeyVerifier.LOGIN), keys);
    }

    private List<PasskeyRecord> keysForThisSite(Owner owner) {
        return store.of(owner).stream()
                .filter(key -> key.rpId().equals(settings.rpId()))
                .toList();
    }

    @Override
    public final Credential credential(String assertion) {
        return new PasskeyToken(Secret.of(assertion), Optional.empty()).toCredential();
    }

    @Override
    public final Credential credential(String assertion, String username, Secret password) {
        return new PasskeyToken(Secret.of(assertion), Optional.of(new PasskeyToken.Password(username, password)))
                .toCredential();
    }

    /** The actor's own account. */
    final Owner ownerBehind(Actor actor) {
        return directories
                .require()
                .ownerBehind(actor.context())
                .orElseThrow(() -> new IllegalStateException("Only a person with a stored account can have passkeys"));
    }

    @Override
    public final String registrationOptions(Actor actor) {
        Owner owner = ownerBehind(actor);
        directories.require().requireFreshLogin(actor, owner.name());
        requireRoom(owner);
        return webAuthn.creationOptions(
                owner.name(),
                challenges.userHandleOf(owner.name()),
                challenges.issue(purposeOf(owner)),
                keysForThisSite(owner));
    }

    private static String purposeOf(Owner owner) {
        return "register " + owner.name();
    }

    private void requireRoom(Owner owner) {
        if (owner.factors().size() >= settings.perAccount()) {
            throw new IllegalStateException(
                    "An account has at most " + settings.perAccount() + " passkeys; remove one first");
        }
    }

    @Override
    public final Passkey register(Actor actor, String response, String label) {
        if (!LABEL.matcher(label.strip()).matches()) {
            throw new IllegalArgumentException("A passkey's label has 1 to 64 visible characters");
        }
        Owner owner = ownerBehind(actor);
        Registration registration;
        try {
            registration = verify(owner, response, label.strip());
        } catch (RefusedException refused) {
            // The caller's own credential is fine, so this must not look like a reason to log in.
            throw new IllegalArgumentException(refused.error().message(), refused);
        }
        directories
                .require()
                .addFactor(actor, owner.name(), registration.key().id(), now -> writesFor(registration, now));
        return store.view(registration.key());
    }

    @SuppressWarnings("deprecation") // The library marks its support for backup flags as experimental in this way.
    private Registration verify(Owner owner, String response, String label) {
        var credential = webAuthn.parseRegistration(response);
        ByteArray challenge = credential.getResponse().getClientData().getChallenge();
        Instant expiry = challenges.verify(challenge, purposeOf(owner));
        ByteArray handle = challenges.userHandleOf(owner.name());
        AttestedCredentialData attested = webAuthn.verifyRegistration(credential, owner.name(), handle);
        AuthenticatorData data = credential.getResponse().getParsedAuthenticatorData();
        PasskeyRecord key = new PasskeyRecord(
                owner.name(),
                settings.rpId(),
                attested.getCredentialId(),
                handle,
                attested.getCredentialPublicKey(),
                data.getSignatureCounter(),
                credential.getResponse().getTransports().stream()
                        .map(AuthenticatorTransport::getId)
                        .filter(name -> name.matches("[a-z-]{1,32}"))
                        .limit(MAX_TRANSPORTS)
                        .toList(),
                data.getFlags().UV,
                data.getFlags().BE,
                label,
                context.clock().instant().truncatedTo(ChronoUnit.SECONDS));
        return new Registration(key, challenge, expiry);
    }

    /** Both writes are inserts, so if a check here is overtaken, the commit fails and they are made again. */
    private List<Write> writesFor(Registration registration, Owner owner) {
        String challenge = Bytes.sha256(registration.challenge().getBytes()).toHex();
        PasskeyRecord key = registration.key();
        if (context.store().get(SPENT, challenge).isPresent()) {
            throw new IllegalArgumentException("The challenge was used before");
        }
        if (store.find(key.id()).isPresent()) {
            throw new IllegalStateException("The passkey is registered already");
        }
        requireRoom(owner);
        return List.of(
                Write.insert(
                        SPENT,
                        challenge,
                        StoredValue.of(1, Bytes.of(""))
                                .until(registration.expiry().plus(MARGIN))),
                Write.insert(AccountDirectory.FACTORS, key.id(), key.write(context.recordCodec())));
    }

    @Override
    public final List<Passkey> list(String username) {
        return directories.require().ownerNamed(username).map(store::of).orElse(List.of()).stream()
                .map(store::view)
                .toList();
    }

    @Override
    public final void remove(Actor actor, String username, String id) {
        directories.require().removeFactor(actor, username, id);
    }
}
