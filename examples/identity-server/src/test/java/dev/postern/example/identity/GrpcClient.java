package dev.postern.example.identity;

import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.postern.example.identity.api.Messages;
import dev.postern.example.identity.api.Operation;
import io.grpc.CallOptions;
import io.grpc.ClientInterceptors;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Calls any operation over gRPC, and words the answer as REST would. */
final class GrpcClient implements AutoCloseable {
    private static final Map<Status.Code, Integer> AS_HTTP = Map.of(
            Status.Code.INVALID_ARGUMENT,
            400,
            Status.Code.UNAUTHENTICATED,
            401,
            Status.Code.PERMISSION_DENIED,
            403,
            Status.Code.NOT_FOUND,
            404,
            Status.Code.FAILED_PRECONDITION,
            409,
            Status.Code.RESOURCE_EXHAUSTED,
            429,
            Status.Code.UNAVAILABLE,
            503);

    final ManagedChannel channel;

    GrpcClient(TestServer server, Path trusted) throws IOException {
        channel = Grpc.newChannelBuilderForAddress(
                        "127.0.0.1",
                        server.grpcPort(),
                        TlsChannelCredentials.newBuilder()
                                .trustManager(trusted.toFile())
                                .build())
                .build();
    }

    <Q extends Message, A extends Message> Reply call(
            Operation<Q, A> operation, String authorization, Map<String, ?> fields) throws IOException {
        DynamicMessage.Builder request = DynamicMessage.newBuilder(operation.input());
        JsonFormat.parser().merge(Messages.print(fields), request);
        Metadata headers = new Metadata();
        if (!authorization.isEmpty()) {
            headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), authorization);
        }
        try {
            A answer = ClientCalls.blockingUnaryCall(
                    ClientInterceptors.intercept(channel, MetadataUtils.newAttachHeadersInterceptor(headers)),
                    operation.method(),
                    CallOptions.DEFAULT.withDeadlineAfter(1, TimeUnit.MINUTES),
                    operation
                            .method()
                            .parseRequest(request.build().toByteString().newInput()));
            return new Reply(
                    200, JsonFormat.printer().preservingProtoFieldNames().print(answer), Map.of());
        } catch (StatusRuntimeException e) {
            return new Reply(AS_HTTP.getOrDefault(e.getStatus().getCode(), 500), e.getMessage(), Map.of());
        }
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
