package dev.postern.mtls;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.postern.Bytes;
import dev.postern.Credential;
import dev.postern.Decision;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.ProviderConfig;
import dev.postern.testkit.CertificateDraft;
import dev.postern.testkit.TestCertificate;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NamesTest extends MtlsFixture {
    private static final String GATEWAY = "spiffe://example.org/gateway";

    private boolean lists(String entry, CertificateDraft draft) {
        Decision decision = decide(registry(root.provider(entry)), draft.issue().credential());
        if (decision instanceof Decision.Denied denied) {
            assertThat(denied.error().reason().code()).isEqualTo("peer_not_allowed");
        }
        return decision instanceof Decision.Allowed;
    }

    private CertificateDraft leaf(String subject) {
        return root.certificate(subject);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            CN=billing,O=Example              | cn=BILLING , o = example
            CN=billing,O=Example              | /O=Example/CN=billing
            CN=billing,O=Example              | 2.5.4.3=\\62illing,O="Example"
            CN=billing,O=Example              | CN=#1e0e00620069006c006c0069006e0067,O=Example
            CN=a b,O=Example\\, Inc.          | CN=a   b,O=Example\\2C Inc.
            CN=a b,O=Example\\, Inc.          | /O=Example, Inc./CN=a b
            CN=Zoë                            | CN=ZOË
            CN=Zoë                            | CN=Zo\\C3\\AB
            CN=Zoë                            | /CN=Zo\\xC3\\xAB
            CN=host/a,O=A\\+B                 | /O=A+B/CN=host/a
            CN=a/OU\\=b                       | /CN=a\\/OU=b
            CN=a+UID=7,DC=example,DC=org      | uid=7+cn=a,dc=EXAMPLE,dc=org
            CN=a+UID=7,DC=example,DC=org      | /DC=org/DC=example/CN=a+UID=7
            EMAILADDRESS=a@example.org,CN=a   | /CN=a/emailAddress=A@example.org
            EMAILADDRESS=a@example.org,CN=a   | E=a@example.org,CN=a
            """)
    void aSubjectMatchesInAnySpelling(String subject, String entry) {
        assertThat(lists(entry, leaf(subject))).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "O=Example,CN=kiosk",
                "CN=kiosk",
                "CN=kiosk,OU=x,O=Example",
                "CN=kiosk+O=Example",
                "CN=kiosk\\,O\\=Example",
                "OU=kiosk,O=Example",
                "CN=\u212Aiosk,O=Example",
                "CN=\uFF4Biosk,O=Example",
                "CN=kiosk\\00,O=Example"
            })
    void anotherOrderOrPartOrLookAlikeIsAnotherSubject(String subject) {
        assertThat(lists("CN=kiosk,O=Example", leaf(subject))).isFalse();
    }

    @Property(seed = "20260601", tries = 60)
    void aPrincipalCanBePastedIntoTheListAndNamesNobodyElse(@ForAll("awkward") String name) {
        String subject = "CN=" + HexFormat.of().withPrefix("\\").formatHex(name.getBytes(UTF_8)) + "x,O=Example";
        String principal = check(permissive, leaf(subject));

        assertThat(lists(principal, leaf(subject))).isTrue();
        assertThat(lists(principal, leaf(subject.replace("x,", "y,")))).isFalse();
    }

    @Provide
    Arbitrary<String> awkward() {
        return Arbitraries.strings().withChars("aZé #,+=/\\\";<>'").ofMaxLength(8);
    }

    @Test
    void alternativeNamesMatchByTheRulesOfTheirType() {
        CertificateDraft draft = leaf("").dns("Billing.Example.org")
                .email("Ops@Example.org")
                .uri("urn:shop:Billing")
                .ip("10.1.2.3")
                .ip("fe80::1");

        assertThat(List.of(
                        "billing.example.ORG",
                        "DNS:billing.example.org",
                        "Ops@example.org",
                        "email:Ops@example.org",
                        "urn:shop:Billing",
                        "URI:urn:shop:Billing",
                        "10.1.2.3",
                        "IP:10.1.2.3",
                        "fe80:0:0:0:0:0:0:1",
                        "IP Address:FE80::1"))
                .allMatch(entry -> lists(entry, draft));
        assertThat(List.of("example.org", "ops@example.org", "urn:shop:billing", "10.1.2.4"))
                .noneMatch(entry -> lists(entry, draft));
    }

    @Test
    void aNameOfOneTypeNeverPassesForAnother() {
        assertThat(lists("billing.example.org", leaf("CN=billing.example.org"))).isFalse();
        assertThat(lists(
                        "billing.example.org",
                        leaf("CN=x").uri("billing.example.org").dns("*.example.org")))
                .isFalse();
        assertThat(lists("urn:shop:billing", leaf("CN=urn:shop:billing").dns("urn:shop:billing")))
                .isFalse();
        assertThat(lists(GATEWAY, leaf("CN=" + GATEWAY).dns(GATEWAY).email(GATEWAY)))
                .isFalse();
        assertThat(lists("ops@example.org", leaf("EMAILADDRESS=ops@example.org").dns("ops@example.org")))
                .isFalse();
        assertThat(lists("10.1.2.3", leaf("CN=10.1.2.3").dns("10.1.2.3"))).isFalse();
        assertThat(lists("CN=billing", leaf("CN=x").dns("CN=billing").uri("CN=billing")))
                .isFalse();
    }

    @Test
    void aSpiffeIdIsListedAloneOrByItsWholeTrustDomain() {
        CertificateDraft svid = leaf("").uri(GATEWAY).dns("gateway.internal");

        assertThat(List.of(GATEWAY, "URI:" + GATEWAY, "spiffe://example.org")).allMatch(entry -> lists(entry, svid));
        assertThat(List.of(
                        "spiffe://example.org/gate",
                        GATEWAY + "/v2",
                        "spiffe://example.org/Gateway",
                        "spiffe://example.or",
                        "spiffe://org"))
                .noneMatch(entry -> lists(entry, svid));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spiffe://example.org",
                "spiffe://example.org/",
                "spiffe://example.org.evil.test/a",
                "spiffe://example.org@evil.test/a",
                "spiffe://example.org:443/a",
                "spiffe://EXAMPLE.org/a",
                "SPIFFE://example.org/a",
                "spiffe://example.org/a/../b",
                "spiffe://example.org/a/.",
                "spiffe://example.org//a",
                "spiffe://example.org/a/",
                "spiffe://example.org/%61",
                "spiffe://example.org/a?b",
                "spiffe://example.org/a#b"
            })
    void anIllFormedOrForeignIdIsNotInTheTrustDomain(String uri) {
        assertThat(lists("spiffe://example.org", leaf("CN=x").uri(uri))).isFalse();
    }

    @Test
    void anSvidHasOneUriAndCannotSignCertificates() throws IOException {
        TestCertificate twoUris =
                leaf("CN=x").uri(GATEWAY).uri("urn:shop:other").issue();

        assertThat(error(root.provider(GATEWAY), twoUris)).contains("peer_not_allowed", "one URI");
        assertThat(check(permissive, twoUris)).isEqualTo("CN=x");
        assertThat(check(permissive, leaf("CN=x").uri(GATEWAY).issueAuthority().own()))
                .isEqualTo("CN=x");
        assertThat(lists(
                        GATEWAY,
                        with(
                                leaf("").uri(GATEWAY),
                                Extension.keyUsage,
                                new KeyUsage(KeyUsage.digitalSignature | KeyUsage.cRLSign))))
                .isFalse();
    }

    @Test
    void aPeerGetsTheRolesOfEveryEntryThatNamesIt() {
        ProviderConfig provider = strict.with(
                "allowed_peer_dns",
                List.of(
                        BILLING,
                        Map.of("name", "spiffe://example.org", "roles", "workload"),
                        Map.of("name", GATEWAY, "roles", List.of("reader", "writer"))));

        assertThat(context(provider, leaf("").uri(GATEWAY).issue()).roles())
                .containsExactly("reader", "workload", "writer");
        assertThat(context(provider, leaf("").uri("spiffe://example.org/cron").issue())
                        .roles())
                .containsExactly("workload");
        assertThat(context(provider, billing).roles()).isEmpty();
    }

    @Test
    void thePermissivePolicyKeepsToAListIfThereIsOne() {
        assertThat(error(permissive.with("allowed_peer_dns", "CN=other"), billing))
                .contains("peer_not_allowed", BILLING);
    }

    @Test
    void thePrincipalIsTheSpiffeIdElseTheSubjectElseTheFirstAlternativeName() {
        assertThat(check(permissive, leaf(BILLING).uri(GATEWAY))).isEqualTo(GATEWAY);
        assertThat(check(permissive, leaf(BILLING).dns("a.example.org"))).isEqualTo(BILLING);
        assertThat(check(permissive, leaf("").uri("urn:shop:a").dns("a.example.org")))
                .isEqualTo("urn:shop:a");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "subject|CN=billing,O=Example",
                "CN|billing",
                "dns|a.example.org",
                "uri|" + GATEWAY,
                "email|a@example.org"
            })
    void principalFromChoosesTheName(String from, String principal) {
        CertificateDraft draft = leaf(BILLING)
                .email("a@example.org")
                .dns("A.example.org")
                .dns("b.example.org")
                .uri(GATEWAY);

        assertThat(check(permissive.with("principal_from", from), draft)).isEqualTo(principal);
        assertThat(check(permissive.with("principal_from", from), leaf("").ip("10.1.2.3")))
                .isEqualTo("malformed");
    }

    @Test
    void aNameThatIsAmbiguousOrPosesAsAnotherKindIsNoPrincipal() {
        assertThat(check(permissive.with("principal_from", "cn"), leaf("CN=admin,CN=intern")))
                .isEqualTo("malformed");
        assertThat(List.of(
                        leaf("CN=admin\\00x"),
                        leaf("").dns(GATEWAY),
                        leaf("").dns("CN=admin"),
                        leaf("").email("CN=admin@example.org"),
                        leaf("").uri(GATEWAY).uri(GATEWAY + "2")))
                .allSatisfy(draft -> assertThat(check(permissive, draft)).isEqualTo("malformed"));
    }

    @Test
    void attributesSayWhichCertificateItWas() {
        assertThat(context(strict, billing).attributes())
                .isEqualTo(Map.of(
                        "peer",
                        BILLING,
                        "peer_issuer",
                        "CN=Issuing CA",
                        "peer_serial",
                        billing.x509().getSerialNumber().toString(16),
                        "peer_sha256",
                        Bytes.sha256(der(billing).toArray()).toHex()));
    }

    @Test
    void peerDnMustBeTheLeafsSubjectEvenWhenTheChainIsCached() {
        AuthRegistry auth = registry(strict);
        Function<String, String> claiming =
                name -> check(auth, new Credential.Mtls(billing.credential().chain(), Optional.of(name)));

        assertThat(Stream.of("cn=billing, o=Example", "/O=Example/CN=billing").map(claiming))
                .containsOnly(BILLING);
        assertThat(Stream.of(
                                "CN=root,O=Example",
                                "O=Example,CN=billing",
                                "CN=Issuing CA",
                                "billing",
                                "",
                                "/",
                                "CN=#30",
                                "/CN=\\")
                        .map(claiming))
                .containsOnly("peer_dn_mismatch");
    }

    @Test
    void aListThatIsMissingEmptyOrUnreadableStopsStartUp() {
        assertRefused(permissive.with("client_cert_validation_policy", "strict"), "allowed_peer_dns");
        assertRefused(permissive.with("allowed_peer_dns", List.of()), "empty list");
        assertRefused(root.provider(BILLING, "CM=billing"), "allowed_peer_dns[1]", "well-formed subject");
        assertRefused(root.provider("*.example.org"), "no wildcard");
        assertRefused(root.provider("10.0.0.0/8"), "IP address");
        assertRefused(root.provider("spiffe://example.org/*"), "whole trust domain");
        assertRefused(strict.with("allowed_peer_dns", Map.of("name", BILLING, "role", "admin")), "did you mean roles");
    }

    @ParameterizedTest
    @ValueSource(strings = {"CN=\\#admin", "CN=\\\\#admin", "CN=#03020041", "CN=\\#03020041", "CN=\\ a\\=b\\ "})
    void aSubjectIsItsOwnPrincipalWhateverItsValueBeginsWith(String subject) {
        assertThat(check(permissive, leaf(subject))).isEqualTo(subject);
    }
}
