package dev.postern.registry.internal.compose;

import dev.postern.AuthContext;
import dev.postern.AuthError;
import dev.postern.spi.SingleUse;
import dev.postern.spi.Verdict;
import java.util.List;

/** What one provider said about one request. */
sealed interface Answer {
    /** The provider was not asked, or abstained. */
    record Silent(boolean asked, String why) implements Answer {}

    /** The credential is bad, or the provider could not tell. */
    record Failed(AuthError error) implements Answer {}

    /** The credential is good, and the provider has given its verdict. */
    record Verified(AuthContext context, List<SingleUse> singleUse, Verdict verdict) implements Answer {}
}
