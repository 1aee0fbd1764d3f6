package dev.postern.vault.admin;

import static java.util.Objects.requireNonNull;

import dev.postern.Bytes;
import dev.postern.crypto.SigningKey;
import dev.postern.vault.internal.VaultException;
import dev.postern.vault.internal.oci.Artifact;
import dev.postern.vault.internal.oci.CosignSignature;
import dev.postern.vault.internal.oci.Repository;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Publishes the folder as the next version.
 *
 * @param force whether it may replace a version that a pull refuses, which would otherwise block every push for good
 */
record Push(Folder folder, Repository repository, Optional<Synced> synced, Caller caller, boolean force) {
    private static final Duration LOCKED_FOR = Duration.ofMinutes(5);

    long signedWith(SigningKey key) throws IOException {
        Policy policy = folder.policy();
        Policy inForce = synced.map(Synced::policy).orElse(policy);
        Optional<Edition> parent = synced.map(Synced::edition);
        Recipient signer = signerIn(inForce, key);
        if (force) {
            requireMayForce(signer);
        }
        requireSound(policy, parent);

        Map<String, Bytes> files = folder.contents();
        AccessLog accessLog = new AccessLog(folder);
        String version = "version " + (parent.map(Edition::number).orElse(0L) + 1);
        Bytes log = AccessLog.extended(
                accessLog.read(), List.of(new AccessLog.Entry(caller.now(), signer.name(), "push", version)));
        Artifact artifact = Edition.describe(policy.id(), parent, files, log);
        Edition edition = Edition.of(artifact);
        Lineage.requireMayPush(
                inForce, signer, Edition.differing(parent.map(Edition::digests).orElse(Map.of()), edition.digests()));

        RemoteLock found = RemoteLock.read(repository).requireOpenTo(signer, caller.now());
        requireNothingNewer(parent);
        files.values().forEach(repository::upload);
        repository.upload(log);
        // The signature is there before any tag is, so that no pull meets an unsigned version.
        repository.put(edition.digest(), artifact);
        CosignSignature.attach(repository, edition.digest(), edition.claims(), key);

        RemoteLock.read(repository).requireOpenTo(signer, caller.now());
        new RemoteLock(signer.name(), caller.now().plus(LOCKED_FOR)).write(repository);
        try {
            tag(artifact, edition, parent);
            accessLog.write(log);
            new Synced(repository.reference().toString(), artifact, requireNonNull(files.get(Policy.FILE)))
                    .write(folder);
        } finally {
            release(found);
        }
        return edition.number();
    }

    static Recipient signerIn(Policy policy, SigningKey key) {
        return policy.recipients().stream()
                .filter(recipient -> recipient.signsWith(key.publicKey()))
                .findFirst()
                .orElseThrow(
                        () -> new VaultException(
                                "no recipient has this signing key in the policy that is in force; an admin must add it, and push"));
    }

    private void requireSound(Policy policy, Optional<Edition> parent) throws IOException {
        List<String> findings = Audit.of(folder, Optional.empty());
        if (!findings.isEmpty()) {
            throw new VaultException("the vault fails its audit: " + findings.get(0));
        }
        if (parent.isPresent() && !parent.get().id().equals(policy.id())) {
            throw new VaultException("the id in " + Policy.FILE + " has changed, and must not");
        }
        if (policy.recipients().stream()
                .noneMatch(recipient ->
                        recipient.isAdmin() && recipient.signingKey().isPresent())) {
            throw new VaultException("no admin has a signing key, so the policy could never be changed again");
        }
    }

    private void requireMayForce(Recipient signer) {
        if (!signer.isAdmin()) {
            throw new VaultException("only an admin may force a push");
        }
        if (!synced.map(Synced::repository)
                .equals(Optional.of(repository.reference().toString()))) {
            throw new VaultException("a push can be forced only to the repository that this copy last used");
        }
    }

    private void requireNothingNewer(Optional<Edition> parent) throws IOException {
        try {
            requireSeen(parent);
        } catch (VaultException unseen) {
            Pull pull = new Pull(folder, repository, synced, caller);
            if (!force || pull.accepted(Edition.LATEST).isPresent()) {
                throw unseen;
            }
            fallBackToSoundVersion(pull, parent.orElseThrow().number());
        }
    }

    /** Sound versions may lie between this copy's and the refused one. To push over them could undo a removal. */
    private void fallBackToSoundVersion(Pull pull, long ours) throws IOException {
        long number = ours;
        while (number < ours + Lineage.MAX_STEPS && repository.has(Edition.tagOf(number + 1))) {
            number++;
        }
        for (; number > ours; number--) {
            Optional<Artifact> sound = pull.accepted(Edition.tagOf(number));
            if (sound.isPresent() && Edition.of(sound.get()).number() == number) {
                repository.put(Edition.LATEST, sound.get());
                throw new VaultException("nothing was pushed, but the registry was set back to version " + number
                        + ", the newest that verifies; pull, and push again");
            }
        }
    }

    /** A registry that was emptied or set back may be pushed over, unless someone has pushed to it since. */
    private void requireSeen(Optional<Edition> parent) throws IOException {
        Bytes log = new AccessLog(folder).read();
        repository.tagged(Edition.LATEST).map(Edition::of).ifPresent(theirs -> {
            boolean known = parent.filter(ours -> theirs.digest().equals(ours.digest())
                            || (theirs.id().equals(ours.id())
                                    && theirs.number() < ours.number()
                                    && !ours.hasForkedFrom(theirs, log)))
                    .isPresent();
            if (!known) {
                throw new VaultException(
                        "the registry has version " + theirs.number()
                                + ", which this copy has not seen; pull first, and if that version is refused, an admin can replace it with: postern vault push --force");
            }
        });
    }

    private void tag(Artifact artifact, Edition edition, Optional<Edition> parent) throws IOException {
        requireNothingNewer(parent);
        repository.put(Edition.tagOf(edition.number()), artifact);
        repository.put(Edition.LATEST, artifact);
        if (!repository.tagged(Edition.LATEST).map(Artifact::digest).equals(Optional.of(edition.digest()))) {
            throw new VaultException("someone else pushed at the same moment; pull, and push again");
        }
    }

    private void release(RemoteLock found) {
        try {
            (found.until().isAfter(caller.now()) ? found : RemoteLock.FREE).write(repository);
        } catch (VaultException expiresByItself) {
            // It must not hide how the push went.
        }
    }
}
