package dev.postern.testkit;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/** A key pair of a {@link TestIssuer}. The JDK signs with it, so that none of Postern's code checks its own work. */
record IssuerKey(String id, String algorithm, KeyPair pair) {
    static IssuerKey generate(String id, String algorithm) {
        try {
            KeyPairGenerator generator = switch (algorithm) {
                case "RS256", "RS384", "RS512", "PS256", "PS384", "PS512" -> generator("RSA", 2048);
                case "ES256" -> generator("EC", 256);
                case "ES384" -> generator("EC", 384);
                case "ES512" -> generator("EC", 521);
                case "EdDSA", "Ed25519" -> KeyPairGenerator.getInstance("Ed25519");
                default -> throw new IllegalArgumentException(algorithm + " is not an asymmetric JOSE algorithm");
            };
            return new IssuerKey(id, algorithm, generator.generateKeyPair());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static KeyPairGenerator generator(String type, int bits) throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(type);
        generator.initialize(bits);
        return generator;
    }

    Map<String, Object> jwk() {
        Map<String, Object> members = new TreeMap<>(publicJwk().toJSONObject());
        members.putAll(Map.of("kid", id, "alg", algorithm, "use", "sig"));
        return members;
    }

    JWK publicJwk() {
        if (pair.getPublic() instanceof RSAPublicKey rsa) {
            return new RSAKey.Builder(rsa).build();
        }
        if (pair.getPublic() instanceof ECPublicKey ec) {
            return new ECKey.Builder(Curve.forECParameterSpec(ec.getParams()), ec).build();
        }
        byte[] encoded = pair.getPublic().getEncoded();
        return new OctetKeyPair.Builder(
                        Curve.Ed25519,
                        Base64URL.encode(Arrays.copyOfRange(encoded, encoded.length - 32, encoded.length)))
                .build();
    }

    byte[] sign(byte[] message) {
        try {
            Signature signer = signer();
            signer.initSign(pair.getPrivate());
            signer.update(message);
            return signer.sign();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private Signature signer() throws GeneralSecurityException {
        String bits = algorithm.substring(2);
        return switch (algorithm.substring(0, 2)) {
            case "RS" -> Signature.getInstance("SHA" + bits + "withRSA");
            case "ES" -> Signature.getInstance("SHA" + bits + "withECDSAinP1363Format");
            case "PS" -> {
                Signature pss = Signature.getInstance("RSASSA-PSS");
                pss.setParameter(new PSSParameterSpec(
                        "SHA-" + bits, "MGF1", new MGF1ParameterSpec("SHA-" + bits), Integer.parseInt(bits) / 8, 1));
                yield pss;
            }
            default -> Signature.getInstance("Ed25519");
        };
    }

    @Override
    public String toString() {
        return id;
    }
}
