package dev.postern.login.internal;

import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Limits the codes that are being redeemed at the issuer. Strangers can send codes at will, and must tie up neither the
 * host's threads nor the slots that other people's logins need.
 */
final class RedemptionLimiter {
    private static final int MAX_CALLS = 64;
    private static final int MAX_PER_ADDRESS = 16;
    // The other slots go only to addresses that have none, so that a few addresses cannot take all.
    private static final int SHARED = 32;
    private static final Duration MAX_WAIT = Duration.ofMillis(500);

    private final Semaphore calls = new Semaphore(MAX_CALLS, true);
    // An entry lasts only while a thread is in run().
    private final Map<String, Integer> byAddress = new HashMap<>();
    private int total;

    /** Makes the call, or refuses it as unavailable. Requests without a source count as one address. */
    <T> T run(Optional<InetAddress> source, Supplier<T> call) {
        String address = source.map(RedemptionLimiter::nameOf).orElse("");
        enter(address);
        try {
            awaitSlot();
            try {
                return call.get();
            } finally {
                calls.release();
            }
        } finally {
            leave(address);
        }
    }

    /** Whoever has one IPv6 address has its whole /64. */
    private static String nameOf(InetAddress source) {
        byte[] address = source.getAddress();
        return HexFormat.of().formatHex(address, 0, Math.min(address.length, 8));
    }

    private synchronized void enter(String address) {
        if (byAddress.getOrDefault(address, 0) >= (total < SHARED ? MAX_PER_ADDRESS : 1)) {
            throw TokenEndpoint.unavailable("too many logins from the client's address are waiting for it");
        }
        byAddress.merge(address, 1, Integer::sum);
        total++;
    }

    private synchronized void leave(String address) {
        byAddress.computeIfPresent(address, (unused, count) -> count == 1 ? null : count - 1);
        total--;
    }

    private void awaitSlot() {
        try {
            if (!calls.tryAcquire(MAX_WAIT.toMillis(), TimeUnit.MILLISECONDS)) {
                throw TokenEndpoint.unavailable(MAX_CALLS + " logins are waiting for it");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw TokenEndpoint.unavailable("the wait was interrupted");
        }
    }
}
