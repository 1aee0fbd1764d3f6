package dev.postern.fuzz;

import static dev.postern.fuzz.Text.bytes;
import static dev.postern.fuzz.Text.json;
import static dev.postern.fuzz.Text.tree;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.postern.quorum.Approval;
import dev.postern.quorum.Member;
import dev.postern.quorum.QuorumException;
import dev.postern.quorum.RosterHistory;
import dev.postern.quorum.Signable;
import dev.postern.quorum.Signer;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.JsonLines;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** The input is the file of a roster or of an approval. */
class QuorumFuzzTest {
    private static final Key SECOND = Key.named("second");
    private static final RosterHistory FIRST = RosterHistory.parse(
                    json("{'type':'postern-roster','format':1,'versions':[{'roster':'%s','number':1,'previous':'none','threshold':1,'members':[{'id':'a','public_key':'%s'}],'signatures':[]}]}")
                            .formatted("0".repeat(32), Service.MEMBER.sshLine()))
            .signedBy(Service.SIGNER);
    private static final RosterHistory NEXT = FIRST.propose(
                    List.of(new Member("a", Service.MEMBER.sshLine(), true), new Member("b", SECOND.sshLine(), false)),
                    1)
            .signedBy(Service.SIGNER)
            .signedBy(Signer.ofKey(SECOND.pem()));
    private static final Approval APPROVED = Service.approval(Service.APPROVAL);

    static Stream<byte[]> seeds() {
        return Stream.of(FIRST, NEXT, APPROVED)
                .map(document -> bytes(tree(bytes(document.toJson())).toString()));
    }

    @MethodSource("seeds")
    @FuzzTest
    void aDocumentShowsAndKeepsWhatIsSignedAndOnlyWhatMembersSignedCounts(byte[] input) throws IOException {
        try {
            Signable document = Signable.parse(new String(input, UTF_8));
            assertThatNoException()
                    .isThrownBy(
                            () -> assertThat(Signable.parse(document.toJson()).message())
                                    .isEqualTo(document.message()));
            assertThat(document.describe()).matches("[ -~\n]*");
            if (document instanceof RosterHistory history) {
                history.verify(FIRST.hash(), RosterHistory.Mode.CHAIN);
                assertThat(history.hash()).isIn(FIRST.hash(), NEXT.hash());
            } else if (isAllowed(((Approval) document).toJsonLine())) {
                assertThat(withoutAudience(document)).isEqualTo(withoutAudience(APPROVED));
            }
        } catch (QuorumException refused) {
            assertThat(refused.getMessage()).hasLineCount(1);
        }
    }

    /** A request does not carry the audience: the service puts in its own. */
    private static String withoutAudience(Signable approval) {
        return new String(approval.message(), UTF_8).replaceFirst("\n[^\n]*", "");
    }

    private static boolean isAllowed(String line) throws IOException {
        try (AuthRegistry registry = Service.registry(Service.quorum()).build()) {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            boolean allowed = JsonLines.of(registry).trusted().serve(new ByteArrayInputStream(bytes(line)), out);
            assertThat(out.toString(UTF_8)).hasLineCount(1).doesNotContain("provider_error");
            return allowed;
        }
    }
}
