package dev.postern.mtls.internal;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** What the parts of a distinguished name are called, by RFC 4514, RFC 4519 and OpenSSL. */
final class AttributeNames {
    // The first name is the one that is printed.
    private static final Map<String, List<String>> NAMES = Map.ofEntries(
            Map.entry("2.5.4.3", List.of("CN", "commonName")),
            Map.entry("2.5.4.4", List.of("SN", "surname")),
            Map.entry("2.5.4.5", List.of("serialNumber")),
            Map.entry("2.5.4.6", List.of("C", "countryName")),
            Map.entry("2.5.4.7", List.of("L", "localityName")),
            Map.entry("2.5.4.8", List.of("ST", "stateOrProvinceName")),
            Map.entry("2.5.4.9", List.of("STREET", "streetAddress")),
            Map.entry("2.5.4.10", List.of("O", "organizationName")),
            Map.entry("2.5.4.11", List.of("OU", "organizationalUnitName")),
            Map.entry("2.5.4.12", List.of("title")),
            Map.entry("2.5.4.13", List.of("description")),
            Map.entry("2.5.4.15", List.of("businessCategory")),
            Map.entry("2.5.4.17", List.of("postalCode")),
            Map.entry("2.5.4.42", List.of("givenName", "GN")),
            Map.entry("2.5.4.43", List.of("initials")),
            Map.entry("2.5.4.44", List.of("generationQualifier")),
            Map.entry("2.5.4.45", List.of("x500UniqueIdentifier")),
            Map.entry("2.5.4.46", List.of("dnQualifier")),
            Map.entry("2.5.4.65", List.of("pseudonym")),
            Map.entry("2.5.4.97", List.of("organizationIdentifier")),
            Map.entry("0.9.2342.19200300.100.1.1", List.of("UID", "userId")),
            Map.entry("0.9.2342.19200300.100.1.25", List.of("DC", "domainComponent")),
            Map.entry("1.2.840.113549.1.9.1", List.of("emailAddress", "E", "email")));

    /** By name in upper case. */
    static final Map<String, String> OIDS = NAMES.entrySet().stream()
            .flatMap(type ->
                    type.getValue().stream().map(name -> Map.entry(name.toUpperCase(Locale.ROOT), type.getKey())))
            .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue));

    private AttributeNames() {}

    static String of(String oid) {
        return NAMES.getOrDefault(oid, List.of(oid)).get(0);
    }
}
