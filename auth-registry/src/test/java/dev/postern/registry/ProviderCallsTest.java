package dev.postern.registry;

import static dev.postern.registry.Fixtures.REQUEST;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.AuthRequest;
import dev.postern.Bytes;
import dev.postern.CredentialKind;
import dev.postern.Decision;
import dev.postern.Origin;
import dev.postern.Reason;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.Authentication;
import dev.postern.spi.HttpReply;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Verdict;
import dev.postern.store.StoredValue;
import dev.postern.store.Write;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** On which thread the registry calls a provider's optional methods, and what it does with their results. */
class ProviderCallsTest {
    private static final AuthRequest WRONG =
            AuthRequest.to("read").bearer("wrong").build();

    private final Map<String, Thread> calledOn = new ConcurrentHashMap<>();
    private boolean nonBlocking;
    private int amendedStatus = 303;

    private final AuthProvider provider = new AuthProvider() {
        private <T> T called(String method, T result) {
            calledOn.put(method, Thread.currentThread());
            return result;
        }

        @Override
        public Set<CredentialKind> accepts() {
            return Set.of(CredentialKind.OPAQUE);
        }

        @Override
        public boolean isNonBlocking() {
            return nonBlocking;
        }

        @Override
        public Authentication authenticate(AuthRequest request) {
            return called(
                    "authenticate",
                    request.credentials().equals(REQUEST.credentials())
                            ? Authentication.verified(AuthContext.of("alice").build())
                            : Authentication.failed(Reason.INVALID_CREDENTIAL, "No"));
        }

        @Override
        public Verdict authorize(AuthContext context, AuthRequest request) {
            return called("authorize", AuthProvider.super.authorize(context, request));
        }

        @Override
        public boolean stillHolds(Origin origin) {
            return called("stillHolds", true);
        }

        @Override
        public Set<String> httpPaths() {
            return Set.of("/own");
        }

        @Override
        public HttpReply serve(AuthRequest request, Function<AuthRequest, Decision> check) {
            return called("serve", HttpReply.of(204));
        }

        @Override
        public HttpReply amendDenial(AuthRequest request, AuthError error, HttpReply reply) {
            return HttpReply.of(amendedStatus);
        }

        @Override
        public List<String> notesOn(AuthRequest request, AuthContext caller) {
            return List.of("about " + caller.principal());
        }

        @Override
        public List<String> notesOnFailure(AuthRequest request) {
            throw new IllegalStateException("a secret");
        }
    };

    private AuthRegistry start() {
        return Fixtures.registry().provider("own", provider).build();
    }

    private boolean ranHere(String method) {
        return calledOn.get(method).equals(Thread.currentThread());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anAsynchronousCallerRunsOnlyAProviderThatNeverBlocks(boolean neverBlocks) {
        nonBlocking = neverBlocks;
        try (AuthRegistry auth = start()) {
            Decision decision = auth.checkAsync(REQUEST).toCompletableFuture().join();
            assertThat(ranHere("authenticate")).isEqualTo(neverBlocks);

            calledOn.clear();
            auth.authorizeAsync(((Decision.Allowed) decision).context(), REQUEST)
                    .toCompletableFuture()
                    .join();
            assertThat(ranHere("authorize")).isEqualTo(neverBlocks);

            auth.lapseOfAsync(AuthContext.of("alice")
                            .origin(Origin.configured("own", "alice"))
                            .build())
                    .toCompletableFuture()
                    .join();
            assertThat(ranHere("stillHolds")).isEqualTo(neverBlocks);

            HttpMapping.of(auth)
                    .checkAsync(HttpArrival.of("GET", "https", "api.example", "/own"), Optional.empty())
                    .toCompletableFuture()
                    .join();
            assertThat(ranHere("serve")).isFalse();
        }
    }

    @ParameterizedTest
    @CsvSource({"200, 401", "299, 401", "300, 300", "403, 403"})
    void aDenialIsNeverAmendedIntoASuccess(int amended, int sent) {
        amendedStatus = amended;
        try (AuthRegistry auth = start()) {
            Passage passage = HttpMapping.of(auth)
                    .check(HttpArrival.of("GET", "https", "api.example", "/orders"), Optional.of(Access.to("read")));

            assertThat(((Passage.Answered) passage).status()).isEqualTo(sent);
        }
    }

    @Test
    void aTraceHasTheProvidersNotesButNotWhatItThrew() {
        try (AuthRegistry auth = start()) {
            assertThat(auth.explain(REQUEST).trace()).contains(new Decision.Step("own", "note", "about alice"));
            assertThat(auth.explain(WRONG).trace())
                    .contains(new Decision.Step(
                            "own", "note", "asking for its notes threw java.lang.IllegalStateException"));
        }
    }

    @Test
    void aProviderCanDropWhatRestsOnAChangedOrDeletedRecord() {
        AtomicReference<ProviderContext> lent = new AtomicReference<>();
        try (AuthRegistry auth = Fixtures.registry()
                .factory(Fixtures.factory("own", (settings, context) -> {
                    lent.set(context);
                    return provider;
                }))
                .provider(ProviderConfig.ofType("own"))
                .build()) {
            StoredValue value = StoredValue.of(1, Bytes.of("a key"));
            long version = auth.store()
                    .commit(List.of(Write.put("keys", "kept", value), Write.put("keys", "changed", value)))
                    .orElseThrow();
            auth.store().commit(List.of(Write.put("keys", "changed", value)));

            assertThat(lent.get()
                            .withoutLapsed(
                                    List.of("deleted", "kept", "changed"),
                                    key -> AuthContext.of("alice")
                                            .origin(new Origin("keys", key, version))
                                            .build()))
                    .containsExactly("kept");
        }
    }
}
