package dev.postern.example.webhook;

import dev.postern.AuthContext;
import dev.postern.Restriction;
import dev.postern.Secret;
import dev.postern.spi.AuthProvider;
import dev.postern.spi.AuthProviderFactory;
import dev.postern.spi.Content;
import dev.postern.spi.ProviderContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.io.IOException;
import java.util.ServiceLoader;
import java.util.Set;

/** Makes providers of type {@code webhook}. */
public final class WebhookProviderFactory implements AuthProviderFactory {
    /** For {@link ServiceLoader}. */
    public WebhookProviderFactory() {}

    @Override
    public String type() {
        return "webhook";
    }

    @Override
    public AuthProvider create(Settings settings, ProviderContext context) {
        // The signature covers only the body, so the credential is restricted to the actions that take this webhook.
        AuthContext sender = AuthContext.of(settings.get("sender").asString())
                .restriction(new Restriction.Actions(
                        Set.copyOf(settings.get("actions").asStrings())))
                .build();
        String header = settings.find("header").map(Setting::asString).orElse("X-Signature");
        return new WebhookProvider(
                header,
                context.watch(settings.get("secret").asLocation(), WebhookProviderFactory::strongSecret),
                sender);
    }

    private static Secret strongSecret(Content content) throws IOException {
        if (content.secret().length() < 32) {
            throw new IOException("a webhook's secret needs at least 32 bytes");
        }
        return content.secret();
    }
}
