/** The {@code passthrough} provider. */
module dev.postern.passthrough {
    requires dev.postern.api;
    requires static org.jspecify;

    provides dev.postern.spi.AuthProviderFactory with
            dev.postern.passthrough.internal.PassthroughProviderFactory;
}
