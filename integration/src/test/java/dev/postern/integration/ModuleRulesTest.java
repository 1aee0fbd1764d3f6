package dev.postern.integration;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.security.Provider;
import java.security.Security;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules between modules. */
class ModuleRulesTest {
    private static final JavaClasses POSTERN = new ClassFileImporter()
            .withImportOption(location -> !location.contains("/integration/")
                    && !location.matches(java.util.regex.Pattern.compile(".*([/-]tests?|test-classes)\\b.*/dev/.*")))
            .importPackages("dev.postern");
    private static final String[] API = {"dev.postern", "dev.postern.spi", "dev.postern.store", "dev.postern.audit"};
    private static final String API_FOR_THE_REGISTRY = "dev.postern.internal";
    // The one exception among providers: login reads ID tokens with the jwt provider's keys and settings for claims.
    private static final String JWT_FOR_LOGIN = "dev.postern.jwt.internal.openid";
    private static final List<String> PROVIDERS = List.of(
            "apikey", "httpsig", "jwt", "mtls", "passkey", "passthrough", "password", "quorum", "session", "webhook");

    private static String[] apiAnd(String... more) {
        return Stream.of(API, new String[] {"java..", "javax..", "org.jspecify.."}, more)
                .flatMap(Stream::of)
                .toArray(String[]::new);
    }

    private static void assertUsesOfPosternOnly(String module, String... allowed) {
        classes()
                .that()
                .resideInAPackage(module)
                .should()
                .onlyDependOnClassesThat(JavaClass.Predicates.resideOutsideOfPackage("dev.postern..")
                        .or(JavaClass.Predicates.resideInAnyPackage(apiAnd(allowed)))
                        .or(JavaClass.Predicates.resideInAPackage(module)))
                .check(POSTERN);
    }

    @Test
    void theApiNeedsOnlyTheJdk() {
        classes()
                .that()
                .resideInAnyPackage(API)
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(apiAnd(API_FOR_THE_REGISTRY))
                .check(POSTERN);
    }

    @Test
    void aProviderKnowsNeitherTheRegistryNorAnotherProvider() {
        PROVIDERS.forEach(provider -> assertUsesOfPosternOnly("dev.postern." + provider + "..", "dev.postern.crypto"));
        assertUsesOfPosternOnly("dev.postern.login..", "dev.postern.crypto", JWT_FOR_LOGIN);
        assertUsesOfPosternOnly("dev.postern.crypto..");
    }

    @Test
    void theRegistryKnowsNoProviderAndNoCryptographyLibrary() {
        assertUsesOfPosternOnly("dev.postern.registry..", API_FOR_THE_REGISTRY);
        noClasses()
                .that()
                .resideInAPackage("dev.postern.registry..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.nimbusds..", "org.bouncycastle..", "com.google.crypto..")
                .check(POSTERN);
    }

    @Test
    void noPackagesDependOnEachOtherInACircle() {
        // The API's packages are one unit, and frozen.
        slices().matching("dev.postern.(**)")
                .should()
                .beFreeOfCycles()
                .ignoreDependency(
                        JavaClass.Predicates.resideInAnyPackage(API), JavaClass.Predicates.resideInAnyPackage(API))
                .check(POSTERN);
    }

    @Test
    void theRegistrysPackagesPointInwardToTheEngine() {
        String internal = "dev.postern.registry.internal.";
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("facade")
                .definedBy("dev.postern.registry")
                .layer("wiring")
                .definedBy(internal + "wiring")
                .layer("transports")
                .definedBy(internal + "transport..")
                .layer("ring")
                .definedBy(internal + "config", internal + "source", internal + "policy", internal + "audit")
                .layer("engine")
                .definedBy(internal + "engine..")
                .layer("common")
                .definedBy(internal + "common")
                .whereLayer("wiring")
                .mayOnlyAccessLayers("transports", "ring", "engine", "common")
                .whereLayer("transports")
                .mayOnlyAccessLayers("engine", "common")
                .whereLayer("ring")
                .mayOnlyAccessLayers("engine", "common")
                .whereLayer("engine")
                .mayOnlyAccessLayers("common")
                .whereLayer("common")
                .mayNotAccessAnyLayer()
                .ensureAllClassesAreContainedInArchitectureIgnoring(
                        JavaClass.Predicates.resideOutsideOfPackage("dev.postern.registry.."))
                .check(POSTERN);
    }

    @Test
    void theEngineTouchesNoFileAndNoNetwork() {
        noClasses()
                .that()
                .resideInAPackage("dev.postern.registry.internal.engine..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        "java\\.(nio\\.(file|channels)\\..*|net\\.(http\\..*|.*Socket.*|URL.*)|io\\.File.*|sql\\..*)")
                .check(POSTERN);
    }

    @Test
    void noModuleReachesIntoAnothersInternals() {
        slices().matching("dev.postern.(*)..")
                .should()
                .notDependOnEachOther()
                .ignoreDependency(
                        JavaClass.Predicates.resideInAPackage("dev.postern.."),
                        JavaClass.Predicates.resideOutsideOfPackage("..internal.."))
                .ignoreDependency(
                        JavaClass.Predicates.resideInAnyPackage("dev.postern.spi", "dev.postern.registry.."),
                        JavaClass.Predicates.resideInAPackage(API_FOR_THE_REGISTRY))
                .ignoreDependency(
                        JavaClass.Predicates.resideInAPackage("dev.postern.login.."),
                        JavaClass.Predicates.resideInAPackage(JWT_FOR_LOGIN))
                .ignoreDependency(
                        JavaClass.Predicates.simpleName("ResetMasterKeyCommand"),
                        JavaClass.Predicates.simpleName("SigningKeyRecord"))
                .check(POSTERN);
    }

    /** An adapter names its host's types, and nothing names what Postern uses inside. */
    @Test
    void noLibraryShowsInAnExportedSignature() {
        List<JavaClass> exported = POSTERN.stream()
                .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC)
                        && !type.getPackageName().matches(".*\\.(internal|testkit|cli|integration)\\b.*"))
                .toList();
        Stream<JavaClass> inMembers = exported.stream()
                .flatMap(type -> type.getMembers().stream())
                .filter(ModuleRulesTest::isVisible)
                .flatMap(member -> member.getAllInvolvedRawTypes().stream());
        Stream<JavaClass> inherited = exported.stream()
                .flatMap(type ->
                        Stream.concat(type.getAllRawSuperclasses().stream(), type.getAllRawInterfaces().stream()));

        assertThat(Stream.concat(inMembers, inherited)
                        .filter(type -> !type.isPrimitive())
                        .map(JavaClass::getName)
                        .distinct())
                .isNotEmpty()
                .allMatch(name -> name.matches(
                                "(java|javax|com\\.sun\\.net|dev\\.postern|jakarta|io\\.grpc|io\\.vertx|io\\.micrometer|reactor\\.core|org\\.springframework)\\..*")
                        && !name.contains(".internal."));
    }

    private static boolean isVisible(JavaMember member) {
        return !Collections.disjoint(member.getModifiers(), Set.of(JavaModifier.PUBLIC, JavaModifier.PROTECTED));
    }

    @Test
    void nothingChangesTheWholeJvm() {
        noClasses()
                .should()
                .callMethod(Security.class, "addProvider", Provider.class)
                .orShould()
                .callMethod(Security.class, "insertProviderAt", Provider.class, int.class)
                .orShould()
                .callMethod(Security.class, "setProperty", String.class, String.class)
                .orShould()
                .callMethod(System.class, "setProperty", String.class, String.class)
                .check(POSTERN);
    }

    @Test
    void theTimeComesFromTheInjectedClock() {
        noClasses()
                .should()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .check(POSTERN);
    }
}
