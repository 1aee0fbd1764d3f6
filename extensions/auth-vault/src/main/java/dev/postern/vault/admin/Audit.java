package dev.postern.vault.admin;

import dev.postern.Bytes;
import dev.postern.vault.internal.VaultException;
import dev.postern.vault.internal.document.Address;
import dev.postern.vault.internal.document.Branch;
import dev.postern.vault.internal.sops.Identities;
import dev.postern.vault.internal.sops.SopsFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The vault's rules, checked without any key. */
final class Audit {
    private final Folder folder;
    private final List<String> findings = new ArrayList<>();

    private Audit(Folder folder) {
        this.folder = folder;
    }

    /** What is wrong. With identities, each file that is encrypted to them is also decrypted, and its MAC checked. */
    static List<String> of(Folder folder, Optional<Identities> identities) throws IOException {
        Audit audit = new Audit(folder);
        Map<String, Bytes> contents = folder.contents();
        audit.checkNames(contents.keySet());
        audit.checkLog();
        Bytes policy = folder.read(Policy.FILE);
        audit.check(() -> audit.checkFiles(Policy.parse(policy), Folder.secretsAmong(contents), identities));
        return List.copyOf(audit.findings);
    }

    private void check(Runnable rule) {
        try {
            rule.run();
        } catch (VaultException broken) {
            findings.add(String.valueOf(broken.getMessage()));
        }
    }

    private void report(String finding) {
        findings.add(String.valueOf(new VaultException(finding).getMessage()));
    }

    private void checkNames(Set<String> known) throws IOException {
        for (String name : folder.entries()) {
            if (!known.contains(name) && !name.equals("README.md")) {
                report(
                        name
                                + ": it may hold plain text; a vault holds only SOPS files named *.yaml, *.yml or *.json, and no links");
            }
        }
        check(() -> requireDistinct(known));
    }

    static void requireDistinct(Set<String> names) {
        Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        for (String name : names) {
            if (!seen.add(name)) {
                throw new VaultException(name + ": another file's name differs from it only in case");
            }
        }
    }

    private void checkLog() throws IOException {
        Bytes log = new AccessLog(folder).read();
        Optional<Synced> synced = Synced.read(folder);
        check(() -> requireIntact(log, synced));
    }

    static void requireIntact(Bytes log, Optional<Synced> synced) {
        AccessLog.verified(log);
        if (synced.isPresent() && !synced.get().edition().logBegins(log)) {
            throw new VaultException("the access log no longer begins with what was signed in version "
                    + synced.get().edition().number());
        }
    }

    private void checkFiles(Policy policy, Map<String, Bytes> files, Optional<Identities> identities) {
        Map<String, Branch> bodies = new HashMap<>();
        files.forEach((name, content) -> check(() -> VaultException.about(name, () -> {
            SopsFile file = Folder.sops(content).requireEncrypted();
            bodies.put(name, file.body());
            identities
                    .filter(keys -> !Collections.disjoint(keys.byRecipient().keySet(), file.recipients()))
                    .ifPresent(file::open);
            return inStep(policy, name, file);
        })));
        for (Address use : policy.declared()) {
            if (Optional.ofNullable(bodies.get(use.file()))
                    .flatMap(use.pointer()::find)
                    .isEmpty()) {
                report(Policy.FILE + ": uses names " + use + ", which is not in the vault");
            }
        }
    }

    /** Gives back a file that is encrypted to exactly those whose roles cover it. */
    static SopsFile inStep(Policy policy, String name, SopsFile file) {
        Set<String> due = policy.readersOf(name);
        List<String> extra = Stream.concat(
                        file.recipients().stream()
                                .filter(key -> !due.contains(key))
                                .map(policy::nameOf),
                        file.otherServices().stream())
                .toList();
        List<String> missing = due.stream()
                .filter(key -> !file.recipients().contains(key))
                .map(policy::nameOf)
                .toList();
        if (extra.isEmpty() && missing.isEmpty()) {
            return file;
        }
        throw new VaultException("against the policy, it is "
                + (extra.isEmpty()
                        ? ""
                        : "encrypted to " + String.join(", ", extra) + (missing.isEmpty() ? "" : " and "))
                + (missing.isEmpty() ? "" : "not encrypted to " + String.join(", ", missing))
                + "; if the policy is right, run: postern vault rekey");
    }
}
