package dev.postern.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.Credential;
import dev.postern.Secret;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is an htpasswd file, and a TOTP secret. */
class PasswordsFuzzTest {
    // These are slow on purpose, so they are read and not computed.
    private static final Pattern COSTLY = Pattern.compile("m=\\d{4}|t=\\d\\d|\\$2.\\$(?!04)|rounds=(?!1000\\$)");

    static Stream<byte[]> seeds() {
        return Text.seeds(
                "# note\r\n\r\nalice:" + Service.SHA1_HASH + ":comment\nbob:" + Service.SHA1_HASH,
                "alice:$2y$04$Tjd0569JHQdXztJzIvd5HOHWeUnBgmj9MRVG7GO3bL6fN/2jdhPWe",
                "alice:$apr1$iyMGyZwY$FahIxxj9/Q7pIcdXcqklT1",
                "alice:$5$rounds=1000$Wsa7eguU.u8lPw2R$/ICSp1tuQ34QO.Ssj9nZOsG7N5LPB99/zof5.vqAmd4",
                "alice:$6$rounds=1000$IOU2H3llH7cb/DfV$0VwQMiTVG29SEtqEga0X9XAB2qVh0ha2l7xu9.mtQVoaFTA56qbIKGIC12YXEA0aq19FemEURBuCjvqQ9gyfh1",
                "alice:{argon2}$argon2id$v=19$m=8,t=1,p=1$c2FsdHNhbHRzYWx0$aGFzaGhhc2hoYXNoaGFzaA",
                "jbsw y3dp ehpk 3pxp====\n");
    }

    @MethodSource("seeds")
    @FuzzTest
    void noFileLetsAWrongPasswordOrCodeIn(byte[] input) {
        Service.start(Service.noAccounts().with("htpasswd_path", Secret.of(input)))
                .ifPresent(registry -> {
                    try (registry) {
                        if (!COSTLY.matcher(new String(input, ISO_8859_1).replace("\0", ""))
                                .find()) {
                            assertThat(Oracles.admits(registry, Service.loggingIn("alice:")))
                                    .isFalse();
                            assertThat(Oracles.admits(registry, Service.loggingIn("nobody:wrong")))
                                    .isFalse();
                        }
                    }
                });
        Service.start(Service.noAccounts()
                        .with(
                                "accounts",
                                Map.of(
                                        "username",
                                        "alice",
                                        "password_hash",
                                        Service.SHA1_HASH,
                                        "totp_secret",
                                        Secret.of(input))))
                .ifPresent(registry -> {
                    try (registry) {
                        Credential login = Credential.Opaque.password(
                                "alice", Secret.of(Service.PASSWORD), Optional.of(Secret.of("no code")));
                        assertThat(Oracles.admits(registry, Service.presenting(login)))
                                .isFalse();
                    }
                });
    }
}
