package dev.postern.testkit;

import static dev.postern.testkit.CompositionModel.answers;
import static dev.postern.testkit.CompositionModel.verifies;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthRequest;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Environment;
import dev.postern.Outcome;
import dev.postern.audit.AuditEvent;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Composition;
import dev.postern.testkit.ScriptedProvider.Behavior;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;

class CompositionLawsTest {
    private static final String SEED = "1729";

    private final List<AuditEvent> events = new ArrayList<>();

    record Case(CompositionModel rules, List<ScriptedProvider> providers, AuthRequest request) {
        Stream<ScriptedProvider> answering() {
            return providers.stream().filter(provider -> answers(provider, request));
        }

        Case with(List<ScriptedProvider> others) {
            return new Case(rules, others, request);
        }
    }

    @Provide
    Arbitrary<Case> cases() {
        Arbitrary<Boolean> flag = Arbitraries.of(true, false);
        return Combinators.combine(
                        flag.list().ofSize(5),
                        Arbitraries.integers().between(0, 3).optional(0.3),
                        providers().list().ofMaxSize(4),
                        Generators.requests())
                .as((flags, lead, providers, request) -> new Case(
                        new CompositionModel(
                                flags.get(0),
                                flags.get(1),
                                flags.get(2),
                                flags.get(3),
                                lead.filter(index -> index < providers.size()),
                                flags.get(4)),
                        // The model tells providers apart by identity.
                        providers.stream()
                                .map(provider -> provider.as(provider.caller()))
                                .toList(),
                        request));
    }

    @Provide
    Arbitrary<ScriptedProvider> providers() {
        return Generators.providers();
    }

    private Decision decide(Case given) {
        CompositionModel rules = given.rules();
        AuthRegistry.Builder builder = AuthRegistry.builder()
                .variables(Map.of())
                .auditSink(events::add)
                .set("providers", List.of())
                .environment(rules.failFast() ? Environment.PRODUCTION : Environment.DEVELOPMENT);
        if (rules.all()) {
            Composition.All all = Composition.all();
            all = rules.every() ? all : all.requirePresented();
            all = rules.anyAuthorizes() ? all.anyMayAuthorize() : all;
            all = rules.intersect() ? all.intersect() : all;
            builder.composition(
                    rules.principalFrom().isPresent()
                            ? all.principalFrom("p" + rules.principalFrom().get())
                            : all);
        }
        for (int i = 0; i < given.providers().size(); i++) {
            builder.provider("p" + i, given.providers().get(i));
        }
        events.clear();
        try (AuthRegistry auth = builder.build()) {
            return auth.check(given.request());
        }
    }

    private boolean admits(Case given) {
        return decide(given) instanceof Decision.Allowed;
    }

    @Property(seed = SEED, tries = 5000)
    void theRegistryAgreesWithTheModel(@ForAll("cases") Case given) {
        Decision decision = decide(given);
        String gist = decision instanceof Decision.Allowed allowed
                ? CompositionModel.admission(allowed.context())
                : ((Decision.Denied) decision).error().reason().code();

        assertThat(gist).isEqualTo(given.rules().decide(given.providers(), given.request()));
        Statistics.collect(gist.contains("+") ? "merged" : decision.outcome());
        Statistics.coverage(seen -> Stream.<Object>of(
                        "merged",
                        Outcome.ALLOWED,
                        Outcome.UNAUTHORIZED,
                        Outcome.THROTTLED,
                        Outcome.UNAVAILABLE,
                        Outcome.MISCONFIGURED,
                        Outcome.INTERNAL)
                .forEach(kind -> seen.check(kind).count(count -> count >= 10)));
    }

    @Property(seed = SEED)
    void aCredentialThatFailedNeverEndsAsAnonymous(@ForAll("cases") Case given) {
        Assume.that(given.answering().anyMatch(provider -> !verifies(provider)));

        assertThat(decide(given) instanceof Decision.Allowed allowed
                        && allowed.context().isAnonymous())
                .isFalse();
    }

    @Property(seed = SEED)
    void nothingIsAllowedVacuously(@ForAll("cases") Case given) {
        Assume.that(given.rules().failFast() && given.answering().noneMatch(CompositionModel::verifies));

        assertThat(admits(given)).isFalse();
    }

    @Property(seed = SEED)
    void inFirstOrderNeverChangesWhetherARequestIsAdmitted(@ForAll("cases") Case given, @ForAll Random random) {
        Assume.that(!given.rules().all());
        List<ScriptedProvider> shuffled = new ArrayList<>(given.providers());
        Collections.shuffle(shuffled, random);

        assertThat(decide(given.with(shuffled)).outcome())
                .isEqualTo(decide(given).outcome());
    }

    @Property(seed = SEED, tries = 3000, maxDiscardRatio = 30)
    void inAllAnotherProviderNeverTurnsADenialIntoAnAdmission(
            @ForAll("cases") Case given, @ForAll("providers") ScriptedProvider added) {
        Assume.that(given.rules().all()
                && !given.rules().anyAuthorizes()
                && given.answering().findAny().isPresent()
                && !admits(given));

        assertThat(admits(given.with(Stream.concat(given.providers().stream(), Stream.of(added))
                        .toList())))
                .isFalse();
    }

    @Property(seed = SEED, tries = 200)
    void aProviderThatThrowsOrReturnsNullIsAnInternalError(@ForAll("cases") Case given, @ForAll boolean throwing) {
        ScriptedProvider broken = ScriptedProvider.that(throwing ? Behavior.THROWS : Behavior.RETURNS_NULL)
                .accepting(CredentialKind.NONE, CredentialKind.values());

        assertThat(decide(given.with(Collections.nCopies(4, broken))).outcome()).isEqualTo(Outcome.INTERNAL);
    }

    @Property(seed = SEED)
    void everyDecisionIsOneAuditEventThatNamesOnlyAVerifiedPrincipal(@ForAll("cases") Case given) {
        Decision decision = decide(given);

        assertThat(events).extracting(AuditEvent::outcome).containsExactly(decision.outcome());
        assertThat(events.get(0).actor().filter(actor -> !actor.isAnonymous()).map(AuthContext::principal).stream())
                .isSubsetOf(given.answering()
                        .filter(CompositionModel::verifies)
                        .map(provider -> provider.caller().principal())
                        .toList());
    }
}
