package dev.postern.passthrough.internal;

import dev.postern.Environment;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.util.ServiceLoader;

/** Makes providers of type {@code passthrough}. */
public final class PassthroughProviderFactory implements AuthProviderFactory {
    /** For {@link ServiceLoader}. */
    public PassthroughProviderFactory() {}

    @Override
    public String type() {
        return "passthrough";
    }

    @Override
    public AuthProvider create(Settings settings, ProviderContext context) {
        boolean allowed = settings.find("allow_anonymous")
                .map(Setting::asBoolean)
                .orElse(context.environment() != Environment.PRODUCTION);
        if (!allowed) {
            throw settings.error("would admit anyone who presents nothing; say allow_anonymous: true, or remove it");
        }
        return new PassthroughProvider();
    }
}
