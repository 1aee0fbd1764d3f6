package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.spi.Setting;
import dev.postern.spi.Settings;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A provider's name, {@code principal_prefix} and {@code allowed_roles}, as they bear on whom it verifies. */
public final class Confinement {
    private final String name;
    private final String principalPrefix;
    private final @Nullable Set<String> allowedRoles;

    /** Reads the settings. */
    public Confinement(String name, Settings settings) {
        this.name = name;
        principalPrefix =
                settings.find("principal_prefix").map(Setting::asString).orElse("");
        allowedRoles = settings.find("allowed_roles")
                .map(roles -> Set.copyOf(roles.asStrings()))
                .orElse(null);
    }

    /** The context as the rest of the registry sees it. */
    public AuthContext of(AuthContext context) {
        boolean keepsRoles = allowedRoles == null || allowedRoles.containsAll(context.roles());
        if (keepsRoles && principalPrefix.isEmpty() && context.provider().equals(name)) {
            return context;
        }
        AuthContext.Builder confined = context.toBuilder().provider(name);
        if (!principalPrefix.isEmpty()) {
            confined.principal(principalPrefix + context.principal());
        }
        if (allowedRoles != null && !keepsRoles) {
            confined.roles(
                    context.roles().stream().filter(allowedRoles::contains).toList());
        }
        return confined.build();
    }
}
