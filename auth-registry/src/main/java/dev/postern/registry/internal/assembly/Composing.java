package dev.postern.registry.internal.assembly;

import dev.postern.Environment;
import dev.postern.registry.internal.compose.AllMode;
import dev.postern.registry.internal.compose.FirstMode;
import dev.postern.registry.internal.compose.Merge;
import dev.postern.registry.internal.compose.Mode;
import dev.postern.registry.internal.config.Spelling;
import dev.postern.registry.internal.config.Value;
import java.util.List;
import java.util.Optional;

/**
 * The keys that say how providers compose.
 *
 * @param failFast whether a request that no provider answers is denied
 */
record Composing(Mode mode, boolean failFast) {
    private enum ModeName {
        FIRST,
        ALL
    }

    private enum Require {
        EVERY,
        PRESENTED
    }

    private enum AuthPolicy {
        ALL,
        ANY
    }

    private enum MergeName {
        UNION,
        INTERSECTION
    }

    static Composing of(Layers layers, List<String> providers) {
        boolean failFast = failFast(layers);
        if (!is(layers, "mode", ModeName.ALL)) {
            refuseKeysOfAll(layers);
            return new Composing(new FirstMode(), failFast);
        }
        boolean every = !is(layers, "require", Require.PRESENTED);
        if (every) {
            layers.find("fallback_on_empty_payload").ifPresent(fallback -> {
                throw fallback.error(
                        "cannot work where every provider must verify; set mode: first or require: presented beside it");
            });
        }
        Merge merge = new Merge(
                layers.find("principal_from").map(name -> oneOf(providers, name)),
                is(layers, "merge", MergeName.INTERSECTION));
        return new Composing(new AllMode(every, is(layers, "auth_policy", AuthPolicy.ANY), merge), failFast || every);
    }

    private static <E extends Enum<E>> boolean is(Layers layers, String key, E constant) {
        return layers.find(key)
                .filter(value -> value.asEnum(constant.getDeclaringClass()).equals(constant))
                .isPresent();
    }

    private static boolean failFast(Layers layers) {
        Environment environment = layers.environment();
        Optional<Value> setting = layers.find("fail_fast_on_misconfig");
        if (setting.isEmpty()) {
            return environment == Environment.PRODUCTION || environment == Environment.STAGING;
        }
        if (environment == Environment.PRODUCTION && !setting.get().asBoolean()) {
            throw setting.get()
                    .error("may not be false in production, where it would admit anyone whom no provider knows");
        }
        return setting.get().asBoolean();
    }

    /** Someone who wrote {@code require: every} and forgot {@code mode: all} believes in a check that is not made. */
    private static void refuseKeysOfAll(Layers layers) {

        boolean anySaysAll = layers.everywhere("mode").anyMatch(mode -> mode.asEnum(ModeName.class) == ModeName.ALL);
        for (String key : List.of("require", "auth_policy", "merge", "principal_from")) {
            layers.find(key).ifPresent(value -> {
                boolean servesAnotherEnvironment =
                        anySaysAll && layers.inBase(key).equals(Optional.of(value));
                if (!servesAnotherEnvironment) {
                    throw value.error("has no effect without mode: all");
                }
            });
        }
    }

    private static String oneOf(List<String> providers, Value name) {
        if (!providers.contains(name.asString())) {
            throw name.error("names no provider" + Spelling.hint(name.asString(), providers));
        }
        return name.asString();
    }
}
