/** The {@code mtls} provider. */
module dev.postern.mtls {
    requires transitive dev.postern.api;
    requires com.github.benmanes.caffeine;
    requires org.bouncycastle.provider;
    requires static org.jspecify;

    provides dev.postern.spi.AuthProviderFactory with
            dev.postern.mtls.internal.MtlsProviderFactory;
}
