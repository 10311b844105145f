package dev.stoma.internal.policy.resilience;

import java.io.IOException;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;

/**
 * What Resilience4j is told of a failing response. An {@link IOException}, because that
 * is what an instance with {@code record-exceptions} is most likely to list.
 */
public final class UpstreamFailure extends IOException {

	private static final long serialVersionUID = 1L;

	private final long waitMillis;

	public UpstreamFailure(String message) {
		this(message, 0);
	}

	public UpstreamFailure(String message, long waitMillis) {
		super(message);
		this.waitMillis = waitMillis;
	}

	public static String describe(GatewayResponse response) {
		GatewayException error = response.error();
		return (error != null) ? "The upstream failed with " + error.code()
				: "The upstream answered " + response.status();
	}

	/** The wait before the next attempt; negative if retrying was called off. */
	public long waitMillis() {
		return this.waitMillis;
	}

	@Override
	public synchronized Throwable fillInStackTrace() {
		return this;
	}

}
