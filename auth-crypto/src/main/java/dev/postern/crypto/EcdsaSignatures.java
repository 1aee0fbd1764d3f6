package dev.postern.crypto;

import java.io.IOException;
import java.math.BigInteger;
import java.util.Optional;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.signers.DSAEncoding;
import org.bouncycastle.crypto.signers.PlainDSAEncoding;
import org.bouncycastle.crypto.signers.StandardDSAEncoding;

/** Converts P-256 signatures between the DER that OpenSSL writes and the form of {@link Algorithm#ES256}. */
public final class EcdsaSignatures {
    private static final BigInteger ORDER = CustomNamedCurves.getByName("P-256").getN();
    private static final int LONGEST_DER = 72;

    private EcdsaSignatures() {}

    /** The signature as r and s side by side, or empty unless it is strict DER. */
    public static Optional<byte[]> fromDer(byte[] der) {
        return der.length > LONGEST_DER
                ? Optional.empty()
                : convert(der, StandardDSAEncoding.INSTANCE, PlainDSAEncoding.INSTANCE);
    }

    /**
     * The signature in DER.
     *
     * @throws IllegalArgumentException unless it is r and s side by side
     */
    public static byte[] toDer(byte[] signature) {
        return convert(signature, PlainDSAEncoding.INSTANCE, StandardDSAEncoding.INSTANCE)
                .orElseThrow(() -> new IllegalArgumentException("Not an ES256 signature"));
    }

    private static Optional<byte[]> convert(byte[] signature, DSAEncoding from, DSAEncoding to) {
        try {
            BigInteger[] parts = from.decode(ORDER, signature);
            return Optional.of(to.encode(ORDER, parts[0], parts[1]));
        } catch (IOException | RuntimeException malformed) {
            return Optional.empty();
        }
    }
}
