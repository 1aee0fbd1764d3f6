package dev.postern.cli;

import dev.postern.registry.AuthRegistry;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --provider} option. */
final class ProviderOption {
    @Option(
            names = "--provider",
            paramLabel = "NAME",
            description = "Which provider, if there are several of the type.")
    private @Nullable String name;

    <T> T of(AuthRegistry registry, Class<T> api) {
        return name == null ? registry.provider(api) : registry.provider(name, api);
    }
}
