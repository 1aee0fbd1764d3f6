package dev.postern.registry;

import static dev.postern.registry.Fixtures.REQUEST;
import static dev.postern.registry.Fixtures.factory;
import static dev.postern.registry.Fixtures.gist;
import static dev.postern.registry.Fixtures.registry;
import static dev.postern.registry.Fixtures.verifying;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.postern.AuthContext;
import dev.postern.ConfigException;
import dev.postern.registry.Fixtures.Fake;
import dev.postern.spi.Content;
import dev.postern.spi.Location;
import dev.postern.spi.SecretSource;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
    private static final String ALICE = "providers: [{type: fixed, principal: alice}]";

    @TempDir
    Path folder;

    private AuthRegistry.Builder from(String name, byte[] content) throws IOException {
        return registry().file(Files.write(folder.resolve(name), content));
    }

    private AuthRegistry.Builder yaml(String keys) throws IOException {
        return from("auth.yaml", ("auth: {" + keys + "}").getBytes(UTF_8));
    }

    private static String caller(AuthRegistry.Builder builder) {
        try (AuthRegistry auth = builder.build()) {
            return gist(auth.check(REQUEST));
        }
    }

    static Stream<Arguments> formats() {
        return Stream.of(
                arguments("auth.yaml", "auth:\n  mode: FIRST\n  providers:\n    - type: Fixed\n      principal: 007\n"),
                arguments("auth.YML", "---\nauth:\n  providers: {type: fixed, principal: '007'}\n...\n"),
                arguments("auth.toml", "[[auth.providers]]\ntype = 'fixed'\nprincipal = '007'\n"),
                arguments(
                        "auth.json",
                        "{\"auth\":\n{\"providers\": [{\"type\": \"fixed\", \"principal\": \"007\"}]}}\n"));
    }

    @ParameterizedTest
    @MethodSource("formats")
    void everyFormatReadsTheSameHoweverItWasSaved(String name, String text) throws IOException {
        assertThat(caller(from(name, text.getBytes(UTF_8)))).isEqualTo("007");
        for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
            assertThat(caller(from(name, ("\uFEFF" + text.replace("\n", "\r\n")).getBytes(charset))))
                    .isEqualTo("007");
        }
    }

    @Test
    void aMapAndABuilderSayWhatAFileCan() {
        Map<String, Object> entry = Map.of("type", "fixed", "principal", "alice");

        assertThat(caller(registry().map(Map.of("auth", Map.of("providers", List.of(entry))))))
                .isEqualTo("alice");
        assertThat(caller(registry()
                        .provider(ProviderConfig.ofType("fixed").with("principal", "alice"))
                        .provider(ProviderConfig.ofType("fixed")
                                .named("second")
                                .with("principal", "bob")
                                .with("timeout", Duration.ofMinutes(1)))
                        .composition(Composition.all().principalFrom("second"))))
                .isEqualTo("bob");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            providers: [{type: fixed, principle: a}]                         | auth.providers[0].principle in | did you mean principal?
            providers: [{typ: fixed, principal: a}]                          | auth.providers[0].typ in       | did you mean type?
            providers: [{type: fixed, principal: a, timeuot: 1s}]            | auth.providers[0].timeuot in   | did you mean timeout?
            providers: [{type: fixed, principal: a, remote: {timout: 1s}}]   | remote.timout in               | did you mean timeout?
            providers: [{type: fixed, principal: a, principal: b}]           | auth.providers[0].principal in | is repeated
            providers: [{type: fixed, principal: a, timeout: 30}]            | timeout in                     | with its unit
            providers: [{type: fixed, principal: a, allowed_roles: }]        | allowed_roles in               | has no value
            providers: [{type: fixed, principal: a, name: a+b}]              | name in                        | letters, digits
            providers: [{type: fixed, principal: a, refresh: 2d}]            | refresh in                     | shorter than max_stale
            providers: [{type: fixed}]                                       | principal in                   | is required
            providers: [{type: kerberos}]                                    | kerberos                       | fixed, sourced
            providers: [{type: fixed, principal: a}, {type: fixed}]          | auth.providers[1] in           | second provider named fixed
            providers: [{type: sourced, from: absent.txt}]                   | absent.txt                     | no such file
            providers: [{type: sourced, from: 'env:ABSENT'}]                 | env:ABSENT                     | not set
            providers: [{type: sourced, from: 'ftp://a.example/k'}]          | from in                        | scheme is not one of
            providers: [{type: sourced, from: 'http://a.example/k'}]         | from in                        | production refuses plain http
            providers: [{type: sourced, from: 'http://127.0.0.1.example/k'}] | from in                        | production refuses plain http
            providers: [{type: fixed, principal: &a x, name: *a}]            | name in                        | alias
            mode: first                                                      | auth in                        | needs providers
            provider: []                                                     | auth.provider in               | did you mean providers?
            providers: [], mode: any                                         | auth.mode in                   | one of first, all
            providers: [], require: every                                    | auth.require in                | without mode: all
            providers: [], mode: all, principal_from: sso                    | auth.principal_from in         | names no provider
            providers: [], fail_fast_on_misconfig: false                     | fail_fast_on_misconfig in      | in production
            providers: [], staging: {mdoe: all}                              | auth.staging.mdoe in           | did you mean mode?
            providers: [], limits: {token_byte: 1}                           | auth.limits.token_byte in      | did you mean token_bytes?
            providers: [], mode: all, fallback_on_empty_payload: fixed       | fallback_on_empty_payload in   | every provider must verify
            """)
    void aMistakeStopsStartUpAndIsNamed(String keys, String place, String cause) throws IOException {
        assertThatExceptionOfType(ConfigException.class)
                .isThrownBy(yaml(keys)::validate)
                .withMessageContainingAll("auth.yaml", place, cause);
    }

    @Test
    void aBlockBesideAuthIsRefusedSinceItWasProbablyMeantToBeInside() throws IOException {
        assertThatThrownBy(from("auth.yaml", "auth: {providers: []}\nmode: all".getBytes(UTF_8))::validate)
                .hasMessageContaining("goes under auth");
    }

    @Test
    void anEmptyLocalSourceStopsStartUp() throws IOException {
        Files.createFile(folder.resolve("empty.txt"));

        assertThatThrownBy(yaml("providers: {type: sourced, from: empty.txt}")::validate)
                .hasMessageContainingAll("empty.txt", "it is empty");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "providers: {type: fixed, principal: a, remote: {bearer_token: s3cr3tvalue}}",
                "providers: {type: sourced, from: 'https://me:s3cr3tvalue@a.example'}",
                "providers: [ s3cr3tvalue: : ]",
                "providers: s3cr3tvalue"
            })
    void aSecretInTheWrongPlaceIsNotQuoted(String keys) throws IOException {
        assertThatExceptionOfType(ConfigException.class)
                .isThrownBy(yaml(keys)::validate)
                .withMessageNotContaining("s3cr3tvalue");
    }

    @Test
    void locationsMayBeRelativePathsVariablesOrAnAddedScheme() throws IOException {
        Path file = Files.writeString(folder.resolve("name.txt"), "alice\n");
        SecretSource upper = new SecretSource() {
            @Override
            public String scheme() {
                return "upper";
            }

            @Override
            public Location locate(String reference, Path base) {
                return () -> Content.of(reference.toLowerCase(Locale.ROOT));
            }
        };

        for (String location :
                List.of("name.txt", "file:name.txt", file.toUri().toString(), "env:NAME", "upper:ALICE")) {
            assertThat(caller(yaml("providers: {type: sourced, from: '" + location + "'}")
                            .variables(Map.of("NAME", "alice"))
                            .secretSource(upper)))
                    .isEqualTo("alice");
        }
    }

    @ParameterizedTest
    @CsvSource({"'', dev", "development, dev", "PRODUCTION, alice", "staging, alice"})
    void theActiveEnvironmentsBlockOverridesTheRest(String variable, String principal) throws IOException {
        AuthRegistry.Builder builder = yaml(ALICE
                + ", environment: development, staging: , development: {providers: {type: fixed, principal: dev}}");

        assertThat(caller(builder.variables(Map.of("POSTERN_ENV", variable)))).isEqualTo(principal);
    }

    @ParameterizedTest
    @ValueSource(strings = {"testing", "prod"})
    void aStrayVariableCannotRelaxAFile(String variable) throws IOException {
        assertThatThrownBy(yaml(ALICE).variables(Map.of("POSTERN_ENV", variable))::validate)
                .hasMessageContaining("POSTERN_ENV=" + variable);
    }

    @Test
    void aFileCanPlaceAndConfineAProviderThatTheHostMade() throws IOException {
        Fake own = verifying(AuthContext.of("bob"));

        assertThat(caller(yaml("providers: [{name: own, principal_prefix: 'x:'}, {type: fixed, principal: alice}]")
                        .provider("own", own)))
                .isEqualTo("x:bob");
        assertThat(caller(yaml(ALICE).provider("own", own))).isEqualTo("alice");
        assertThat(own.closed()).isFalse();
    }

    @Test
    void providersAreClosedWhenALaterMistakeStopsStartUp() throws IOException {
        List<Fake> made = new ArrayList<>();
        AuthRegistry.Builder builder = yaml("providers: [{type: kept}, {type: kept, name: second, unknown: 1}]")
                .factory(factory("kept", (settings, context) -> {
                    made.add(verifying(AuthContext.of("alice")));
                    return made.get(made.size() - 1);
                }));

        assertThatExceptionOfType(ConfigException.class).isThrownBy(builder::build);
        assertThat(made).hasSize(2).allMatch(provider -> provider.closed().get());
    }

    @ParameterizedTest
    @CsvSource({"30s, PT30S", "15M, PT15M", "1h30m, PT1H30M", "30d, PT720H", "250ms, PT0.25S", "P1D, PT24H"})
    void durationsReadAsPeopleWriteThem(String written, Duration meant) {
        AuthRegistry.Builder builder = registry()
                .factory(factory(
                        "timed",
                        (settings, context) -> verifying(
                                AuthContext.of(settings.get("for").asDuration().toString()))))
                .provider(ProviderConfig.ofType("timed").with("for", written));

        assertThat(caller(builder)).isEqualTo(meant.toString());
    }
}
