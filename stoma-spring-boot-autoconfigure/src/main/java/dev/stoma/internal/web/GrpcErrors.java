package dev.stoma.internal.web;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * Words the gateway's own errors for a gRPC client, which reads neither an HTTP status
 * nor JSON. This is done last, so that policies, the log and the meters see the HTTP
 * status.
 */
final class GrpcErrors {

	private GrpcErrors() {
	}

	/** Makes such an error a "trailers-only" response, to be sent with status 200. */
	static boolean convert(GatewayResponse response, InboundRequest request) {
		GatewayException error = response.error();
		if (response.status() < 300 || (error == null && response.origin() != GatewayResponse.Origin.GATEWAY)) {
			return false;
		}
		String type = HeaderText.mediaType(request.headers().get(HttpHeaderNames.CONTENT_TYPE));
		if (!Grpc.isAny(type) || !request.method().equals("POST")) {
			return false;
		}
		HttpHeaders headers = MessageParts.of(response).headers();
		headers.remove(HttpHeaderNames.CONTENT_ENCODING).set(HttpHeaderNames.CONTENT_TYPE, type);
		if (!headers.contains("grpc-status")) {
			Grpc.status(headers, response.status(),
					(error != null) ? error.code() + ": " + error.getMessage() : "HTTP status " + response.status());
		}
		MessageParts.of(response).payload().release();
		MessageParts.of(response).payload(Payload.EMPTY);
		return true;
	}

}
