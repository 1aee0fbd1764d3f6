package dev.postern.crypto;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.MessageDigest;
import java.security.Provider;
import java.security.PublicKey;
import java.security.Signature;
import java.security.interfaces.ECPublicKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Where signatures are checked. The portable back end is the JDK for RSA and HMAC, and Bouncy Castle for curves, on
 * which the JDK is ten times slower. The Amazon Corretto Crypto Provider takes over if the host has added it.
 */
final class Backend {
    static final Backend PORTABLE = new Backend(null);

    private final @Nullable Provider nativeProvider;

    private Backend(@Nullable Provider nativeProvider) {
        this.nativeProvider = nativeProvider;
    }

    static Backend fastest() {
        return Fastest.INSTANCE;
    }

    boolean isNative() {
        return nativeProvider != null;
    }

    /** The key in the back end's own form, so that it is converted once and not for each signature. */
    PublicKey adopt(PublicKey key) throws GeneralSecurityException {
        if (nativeProvider == null) {
            return key;
        }
        return KeyFactory.getInstance(key instanceof ECPublicKey ? "EC" : "RSA", nativeProvider)
                .generatePublic(new X509EncodedKeySpec(key.getEncoded()));
    }

    Check signature(String name, PublicKey key, @Nullable AlgorithmParameterSpec parameters) {
        return (message, signature) -> {
            Signature verifier =
                    nativeProvider == null ? Signature.getInstance(name) : Signature.getInstance(name, nativeProvider);
            if (parameters != null) {
                verifier.setParameter(parameters);
            }
            verifier.initVerify(key);
            verifier.update(message);
            return verifier.verify(signature);
        };
    }

    Check mac(String name, byte[] secret) {
        SecretKeySpec key = new SecretKeySpec(secret, name);
        return (message, tag) -> {
            Mac mac = nativeProvider == null ? Mac.getInstance(name) : Mac.getInstance(name, nativeProvider);
            mac.init(key);
            return MessageDigest.isEqual(mac.doFinal(message), tag);
        };
    }

    /** Looks for the native library when the first key is made. */
    private static final class Fastest {
        static final Backend INSTANCE = find();

        private static Backend find() {
            try {
                Class<?> type = Class.forName("com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider");
                Provider provider = (Provider) type.getField("INSTANCE").get(null);
                type.getMethod("assertHealthy").invoke(provider);
                // Releases before 2.5 lack Ed25519.
                return provider.getService("Signature", "Ed25519") == null ? PORTABLE : new Backend(provider);
            } catch (ReflectiveOperationException | LinkageError absentOrForAnotherPlatform) {
                return PORTABLE;
            }
        }
    }
}
