package dev.postern.grpc;

import io.grpc.ForwardingServerCall;
import io.grpc.ForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Optional;
import java.util.function.Supplier;

/** A streaming call that ends at its next message, in either direction, once its credential has expired or is revoked. */
final class WatchedStream<Q, A> extends ForwardingServerCall.SimpleForwardingServerCall<Q, A> {
    private final Supplier<Optional<StatusRuntimeException>> lapse;
    private volatile boolean cutOff;
    // Guarded by this, as is the call: the service sends on its threads, and messages arrive on another.
    private boolean closed;

    WatchedStream(ServerCall<Q, A> call, Supplier<Optional<StatusRuntimeException>> lapse) {
        super(call);
        this.lapse = lapse;
    }

    private synchronized boolean goesOn() {
        if (!closed) {
            lapse.get().ifPresent(failure -> {
                close(failure.getStatus(), Statuses.trailersOf(failure));
                cutOff = true;
            });
        }
        return !cutOff;
    }

    @Override
    public synchronized void sendHeaders(Metadata headers) {
        if (!cutOff) {
            super.sendHeaders(headers);
        }
    }

    @Override
    public synchronized void sendMessage(A message) {
        if (goesOn()) {
            super.sendMessage(message);
        }
    }

    @Override
    public synchronized void close(Status status, Metadata trailers) {
        if (!cutOff) {
            closed = true;
            super.close(status, trailers);
        }
    }

    @Override
    public boolean isCancelled() {
        return cutOff || super.isCancelled();
    }

    /** The service's listener, to which a stream that was cut off looks cancelled. */
    ServerCall.Listener<Q> watch(ServerCall.Listener<Q> service) {
        return new ForwardingServerCallListener.SimpleForwardingServerCallListener<>(service) {
            @Override
            public void onMessage(Q message) {
                if (goesOn()) {
                    super.onMessage(message);
                }
            }

            @Override
            public void onHalfClose() {
                if (goesOn()) {
                    super.onHalfClose();
                }
            }

            @Override
            public void onComplete() {
                if (cutOff) {
                    super.onCancel();
                } else {
                    super.onComplete();
                }
            }
        };
    }
}
