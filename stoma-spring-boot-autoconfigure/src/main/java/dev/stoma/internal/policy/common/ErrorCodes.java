package dev.stoma.internal.policy.common;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.SignalType;

/** The error code of a finished exchange, the same in logs and meters. */
public final class ErrorCodes {

	private ErrorCodes() {
	}

	public static @Nullable String errorCode(GatewayExchange.Completion completion) {
		GatewayResponse response = completion.response();
		GatewayException error = (response != null) ? response.error() : null;
		if (error != null) {
			return error.code();
		}
		return (completion.signal() == SignalType.ON_ERROR) ? "response_aborted" : null;
	}

}
