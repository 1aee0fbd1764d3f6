package dev.postern.registry.internal.assembly;

import dev.postern.Environment;
import dev.postern.registry.internal.compose.AllMode;
import dev.postern.registry.internal.compose.FirstMode;
import dev.postern.registry.internal.compose.Lane;
import dev.postern.registry.internal.compose.Member;
import dev.postern.registry.internal.compose.Merge;
import dev.postern.registry.internal.compose.Mode;
import dev.postern.registry.internal.config.Block;
import dev.postern.registry.internal.config.Spelling;
import dev.postern.registry.internal.config.Value;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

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

    private static final List<String> KEYS_OF_ALL = List.of("require", "auth_policy", "merge", "principal_from");

    static Composing of(Layers layers, List<String> providers) {
        Composing composing = of(layers::find, providers, failFast(layers));
        if (composing.mode instanceof FirstMode) {
            refuseKeysOfAll(layers);
        } else if (!is(layers::find, "require", Require.PRESENTED)) {
            layers.find("fallback_on_empty_payload").ifPresent(fallback -> {
                throw fallback.error(
                        "cannot work where every provider must verify; set mode: first or require: presented beside it");
            });
        }
        return composing;
    }

    /** Reads an entry of {@code compositions}. */
    static Composing of(Block entry, List<String> providers, boolean failFast) {
        // Someone who lists a token and a certificate may well mean both.
        if (providers.size() > 1 && entry.value("mode").isEmpty()) {
            throw entry.error("has several providers, so it needs mode: all or mode: first");
        }
        Composing composing = of(entry::value, providers, failFast);
        if (composing.mode instanceof FirstMode) {
            KEYS_OF_ALL.forEach(key -> entry.value(key).ifPresent(value -> {
                throw value.error("has no effect without mode: all");
            }));
        }
        return composing;
    }

    private static Composing of(Function<String, Optional<Value>> keys, List<String> providers, boolean failFast) {
        if (!is(keys, "mode", ModeName.ALL)) {
            return new Composing(new FirstMode(), failFast);
        }
        boolean every = !is(keys, "require", Require.PRESENTED);
        Merge merge = new Merge(
                keys.apply("principal_from").map(name -> oneOf(providers, name)),
                is(keys, "merge", MergeName.INTERSECTION));
        return new Composing(new AllMode(every, is(keys, "auth_policy", AuthPolicy.ANY), merge), failFast || every);
    }

    Lane of(List<Member> members) {
        return new Lane(members, mode, failFast);
    }

    private static <E extends Enum<E>> boolean is(Function<String, Optional<Value>> keys, String key, E constant) {
        return keys.apply(key)
                .filter(value -> value.asEnum(constant.getDeclaringClass()).equals(constant))
                .isPresent();
    }

    static boolean failFast(Layers layers) {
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
        for (String key : KEYS_OF_ALL) {
            layers.find(key).ifPresent(value -> {
                boolean servesAnotherEnvironment =
                        anySaysAll && layers.inBase(key).equals(Optional.of(value));
                if (!servesAnotherEnvironment) {
                    throw value.error("has no effect without mode: all");
                }
            });
        }
    }

    static String oneOf(List<String> providers, Value name) {
        if (!providers.contains(name.asString())) {
            throw name.error("names no provider" + Spelling.hint(name.asString(), providers));
        }
        return name.asString();
    }
}
