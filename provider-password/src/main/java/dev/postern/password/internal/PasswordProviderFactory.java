package dev.postern.password.internal;

import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Settings;
import java.util.ServiceLoader;

/** Makes providers of type {@code password}. */
public final class PasswordProviderFactory implements AuthProviderFactory {
    /** For {@link ServiceLoader}. */
    public PasswordProviderFactory() {}

    @Override
    public String type() {
        return "password";
    }

    @Override
    public AuthProvider create(Settings settings, ProviderContext context) {
        return new PasswordProvider(settings, context);
    }
}
