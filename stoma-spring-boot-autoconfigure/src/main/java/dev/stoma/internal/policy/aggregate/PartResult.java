package dev.stoma.internal.policy.aggregate;

import java.util.List;
import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import org.jspecify.annotations.Nullable;

/**
 * What came of one part.
 *
 * @param value its JSON, or the selected piece
 * @param reuse how its answer may be cached; null if it failed
 * @param failure the error that it makes of the request, if it is required
 */
record PartResult(String name, @Nullable Object value, @Nullable Reuse reuse, @Nullable GatewayException failure) {

	/** A failure that names the part, and repeats nothing of what its upstream said. */
	static PartResult failed(String name, int status, String what) {
		GatewayException failure = new GatewayException(status, "aggregate_failed", "The part '" + name + "' " + what);
		return new PartResult(name, null, null, (status >= 500) ? failure.asUpstreamFailure() : failure);
	}

	static PartResult late(String name) {
		return failed(name, 504, "did not answer in time");
	}

	static PartResult refused(String name, GatewayResponse response) {
		int status = response.status();
		GatewayException error = response.error();
		PartResult result = failed(name, ((status >= 400 && status < 500) || status == 504) ? status : 502,
				(error != null) ? "failed with " + error.code() : "was answered with status " + status);
		for (String header : List.of("WWW-Authenticate", "Retry-After")) {
			response.headers(header).forEach((value) -> Objects.requireNonNull(result.failure).header(header, value));
		}
		return result;
	}

}
