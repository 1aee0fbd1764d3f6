package dev.postern.benchmarks;

import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.Callable;

/** Contestants that take turns in one JVM, so that the machine's drift falls on them all alike. */
enum Race {
    RS256(() -> TokenRaces.firstSeen("RS256", 8192)),
    ES256(() -> TokenRaces.firstSeen("ES256", 4096)),
    EDDSA(() -> TokenRaces.firstSeen("EdDSA", 4096)),
    HS256(() -> TokenRaces.firstSeen("HS256", 65_536)),
    REPEATED(TokenRaces::repeated),
    CHAINS(ChainRace::contestants),
    QUORUM(QuorumRace::contestants),
    OPAQUE(KeyRaces::againstTheFloor),
    RULES(RuleRace::contestants),
    KEYS(KeyRaces::manyKeys),
    THREADS(ThreadRace::contestants);

    @SuppressWarnings("ImmutableEnumChecker")
    private final Callable<Map<String, Contestant>> entrants;

    Race(Callable<Map<String, Contestant>> entrants) {
        this.entrants = entrants;
    }

    /** The contestants by name. Each has refused what it must. */
    Map<String, Contestant> enter() throws Exception {
        return entrants.call();
    }

    /** Whether the native back end has a part in it. */
    boolean checksSignatures() {
        return EnumSet.of(RS256, ES256, EDDSA, QUORUM).contains(this);
    }
}
