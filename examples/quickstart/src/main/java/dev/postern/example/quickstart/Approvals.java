package dev.postern.example.quickstart;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.postern.AuthRequest;
import dev.postern.Secret;
import dev.postern.quorum.Approval;
import dev.postern.quorum.Member;
import dev.postern.quorum.Signer;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** A deployment that two of three people must sign. */
final class Approvals {
    private static final String CONFIGURATION = """
            auth:
              providers:
                - type: quorum
                  audience: control
                  threshold: 2
                  roster:
            """;

    private Approvals() {}

    static void show(Tour tour) throws Exception {
        StringBuilder configuration = new StringBuilder(CONFIGURATION);
        List<Signer> signers = new ArrayList<>();
        for (String name : List.of("alice", "bob", "carol")) {
            KeyPair keys = KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
            Member member = new Member(name, pem("PUBLIC", keys.getPublic()), false);
            configuration.append("        - {id: %s, public_key: %s}%n".formatted(name, member.publicKey()));
            signers.add(Signer.ofKey(Secret.of(pem("PRIVATE", keys.getPrivate()))));
        }
        try (Visit visit =
                tour.visit("A 2-of-3 approval", configuration.toString(), new Route("POST", "/deploy", "deploy"))) {
            AuthRequest deploy =
                    AuthRequest.to("deploy").body("3 replicas".getBytes(UTF_8)).build();
            Approval byOne = Approval.of("control", deploy, Instant.now().plusSeconds(600))
                    .signedBy(signers.get(0));
            Approval byTwo = byOne.signedBy(signers.get(2));
            visit.ask("Signed by Alice alone", deploy.toBuilder().credential(byOne.credential()));
            visit.ask(
                    "Two signatures, on another body",
                    deploy.toBuilder().body("0 replicas".getBytes(UTF_8)).credential(byTwo.credential()));
            visit.ask("Signed by Alice and Carol", deploy.toBuilder().credential(byTwo.credential()));
            visit.ask("The same approval again", deploy.toBuilder().credential(byTwo.credential()));
        }
    }

    private static String pem(String kind, Key key) {
        return "-----BEGIN %1$s KEY-----\n%2$s\n-----END %1$s KEY-----\n"
                .formatted(kind, Base64.getEncoder().encodeToString(key.getEncoded()));
    }
}
