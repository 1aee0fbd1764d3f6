/** A provider from outside Postern. */
module dev.postern.example.webhook {
    requires dev.postern.api;
    requires static org.jspecify;

    provides dev.postern.spi.AuthProviderFactory with
            dev.postern.example.webhook.WebhookProviderFactory;
}
