package dev.postern.spring;

import dev.postern.registry.AuthRegistry;

/** A bean that says in code what properties cannot, such as the registry's clock. */
@FunctionalInterface
public interface RegistryCustomizer {
    /** Runs after the properties and the other beans have been given to the builder. */
    void customize(AuthRegistry.Builder builder);
}
