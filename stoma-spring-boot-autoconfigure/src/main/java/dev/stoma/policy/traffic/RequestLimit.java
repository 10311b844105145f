package dev.stoma.policy.traffic;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.requestlimit.RequestLimitHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code request-limit} policy: caps the size of the request body as it is sent,
 * without buffering it.
 */
@WithoutMdc
public final class RequestLimit extends PolicySpec {

	/** The largest body that passes. Zero allows none. */
	private @Nullable DataSize maxSize;

	/** The message of a refusal. */
	private String message = "Request body too large";

	private RequestLimit() {
		super("request-limit", Priority.GUARD);
	}

	/** Allows bodies up to and including this size. */
	public static RequestLimit of(DataSize maxSize) {
		RequestLimit limit = new RequestLimit();
		limit.maxSize = maxSize;
		return limit;
	}

	/** Sets the message of a refusal. */
	public RequestLimit message(String message) {
		this.message = message;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		long max = (this.maxSize != null) ? this.maxSize.toBytes() : -1;
		context.check(max >= 0, "max-size", "Give the size of the largest body, such as 1MB");
		return new RequestLimitHandler(max, this.message);
	}

}
