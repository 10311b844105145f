package dev.stoma.policy.transform;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.grpcweb.GrpcWebHandler;
import dev.stoma.spi.WithoutMdc;

/**
 * The {@code grpc-web} policy: lets browsers call a gRPC server, by translating gRPC-Web
 * in its binary and text forms. Other requests pass as they are.
 */
@WithoutMdc
public final class GrpcWeb extends PolicySpec {

	private GrpcWeb() {
		// Outside the guards, which must judge the bytes that the upstream gets.
		super("grpc-web", Priority.CORS - 1);
	}

	/** The policy. */
	public static GrpcWeb create() {
		return new GrpcWeb();
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return new GrpcWebHandler();
	}

}
