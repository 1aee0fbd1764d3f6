package dev.postern.mtls.internal;

import static java.util.Objects.requireNonNull;

import dev.postern.Reason;
import java.security.cert.CRLReason;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertPathValidatorException.BasicReason;
import java.security.cert.Certificate;
import java.security.cert.PKIXCertPathChecker;
import java.security.cert.PKIXRevocationChecker;
import java.security.cert.X509CRL;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.bouncycastle.jcajce.PKIXCRLStore;
import org.bouncycastle.jcajce.PKIXCertRevocationChecker;
import org.bouncycastle.jcajce.PKIXCertRevocationCheckerParameters;
import org.bouncycastle.util.Selector;
import org.jspecify.annotations.Nullable;

/** The revocation checks of one search: Bouncy Castle's, kept to the configured CRLs and to the injected clock. */
final class Revocation implements PKIXCRLStore<X509CRL> {
    private final Crls crls;
    private final Instant now;
    private final List<X509CRL> inForce;
    private final Set<X509CRL> consulted = new HashSet<>();
    private @Nullable Rejection revoked;
    private @Nullable Rejection unknown;
    private int depth;

    Revocation(Crls crls, Instant now) {
        this.crls = crls;
        this.now = now;
        inForce = crls.inForceAt(now);
    }

    @Override
    public Collection<X509CRL> getMatches(Selector<X509CRL> selector) {
        List<X509CRL> matches = inForce.stream().filter(selector::match).toList();
        consulted.addAll(matches);
        return matches;
    }

    PKIXCertPathChecker checker() {
        return new Checker();
    }

    Instant nextChange() {
        return crls.nextChangeAfter(now);
    }

    /** Why a path was given up, if CRLs were the cause. */
    @Nullable
    Rejection finding() {
        return revoked != null ? revoked : unknown;
    }

    private void checkStatus(X509Certificate certificate, PKIXCertRevocationCheckerParameters position)
            throws CertPathValidatorException {
        // Checks nest when a CRL has a signer of its own. Only the outermost speaks of the caller's path.
        depth++;
        try {
            ask(certificate, position);
        } catch (CertPathValidatorException e) {
            if (depth == 1) {
                note(certificate, e);
            }
            throw e;
        } finally {
            depth--;
        }
    }

    private void ask(X509Certificate certificate, PKIXCertRevocationCheckerParameters position)
            throws CertPathValidatorException {
        // Bouncy Castle will not answer for a time after the system's. Crls has judged freshness by the right clock.
        Instant asOf = Collections.min(List.of(now, InstantSource.system().instant()));
        PKIXRevocationChecker checker =
                (PKIXRevocationChecker) X509.pathBuilder().getRevocationChecker();
        // Anything else would have it ask the OCSP responder that a certificate names.
        checker.setOptions(
                EnumSet.of(PKIXRevocationChecker.Option.PREFER_CRLS, PKIXRevocationChecker.Option.NO_FALLBACK));
        checker.init(false);
        ((PKIXCertRevocationChecker) checker)
                .initialize(new PKIXCertRevocationCheckerParameters(
                        position.getParamsPKIX(),
                        Date.from(asOf),
                        position.getCertPath(),
                        position.getIndex(),
                        position.getSigningCert(),
                        position.getWorkingPublicKey()));
        Downloads.forbiddenDuring(() -> checker.check(certificate));
        // It also overlooks most entries dated after that time. Here, whatever is listed is revoked.
        for (X509CRL crl : consulted) {
            X509CRLEntry entry = crl.getRevokedCertificate(certificate.getSerialNumber());
            if (entry != null
                    && entry.getRevocationDate().toInstant().isAfter(asOf)
                    && entry.getRevocationReason() != CRLReason.REMOVE_FROM_CRL
                    && crl.isRevoked(certificate)) {
                throw new CertPathValidatorException(
                        "Certificate revocation after "
                                + entry.getRevocationDate().toInstant(),
                        null,
                        null,
                        -1,
                        BasicReason.REVOKED);
            }
        }
    }

    private void note(X509Certificate certificate, CertPathValidatorException failure) {
        String detail = String.valueOf(failure.getMessage());
        String which = "The certificate " + X509.describe(certificate) + ", issued by "
                + Rejection.quote(DistinguishedName.issuerOf(certificate));
        if (failure.getReason() == BasicReason.REVOKED) {
            revoked = new Rejection(Reason.REVOKED, which + ", is revoked (" + detail + ")");
        } else {
            // The later sentences advise turning downloads on.
            String why = crls.problemWith(certificate.getIssuerX500Principal(), now)
                    .orElse(detail.replaceFirst("(?s)\\. .*", ""));
            unknown = new Rejection(Rejection.REVOCATION_UNKNOWN, which + ", cannot be checked for revocation: " + why);
        }
    }

    /** Takes the place of Bouncy Castle's own checker. */
    private final class Checker extends PKIXRevocationChecker implements PKIXCertRevocationChecker {
        private @Nullable PKIXCertRevocationCheckerParameters position;

        @Override
        public void initialize(PKIXCertRevocationCheckerParameters position) {
            this.position = position;
        }

        @Override
        public void check(Certificate certificate, Collection<String> unresolved) throws CertPathValidatorException {
            // It is off for a CRL signer that lies on the path, and is checked there.
            if (requireNonNull(position).getParamsPKIX().isRevocationEnabled()) {
                checkStatus((X509Certificate) certificate, position);
            }
        }

        @Override
        public void setParameter(String name, Object value) {}

        @Override
        public void init(boolean forward) {}

        @Override
        public boolean isForwardCheckingSupported() {
            return false;
        }

        @Override
        public Set<String> getSupportedExtensions() {
            return Set.of();
        }

        @Override
        public List<CertPathValidatorException> getSoftFailExceptions() {
            return List.of();
        }
    }
}
