package dev.stoma;

import dev.stoma.internal.support.body.BodyFault;

/**
 * Decides what the client is told when a body cannot be read.
 */
final class BodyErrors {

	private BodyErrors() {
	}

	static GatewayException of(BodyFault fault, boolean request, String malformedCode) {
		String message = String.valueOf(fault.getMessage());
		if (!request && fault.reason() != BodyFault.Reason.OVER_BUDGET) {
			return new GatewayException(502, "upstream_error", "The upstream's response cannot be read. " + message);
		}
		return switch (fault.reason()) {
			case OVER_BUDGET -> new GatewayException(503, "buffer_full", message).header("Retry-After", "1");
			case TOO_LARGE -> new GatewayException(413, "body_too_large", message);
			case TOO_SLOW -> new GatewayException(408, "request_timeout", message);
			case UNKNOWN_ENCODING ->
				new GatewayException(415, "unsupported_encoding", message).header("Accept-Encoding", "gzip, deflate");
			case UNKNOWN_CHARSET -> new GatewayException(415, "unsupported_media_type", message);
			case MALFORMED -> new GatewayException(400, malformedCode, message);
		};
	}

}
