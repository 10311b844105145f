package dev.stoma.policy.traffic;

import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.requestlimit.HeaderLimit;
import dev.stoma.internal.policy.requestlimit.RequestLimitHandler;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code request-limit} policy: caps the size of the request's headers, and of its
 * body, which it counts as it streams.
 */
@WithoutMdc
public final class RequestLimit extends PolicySpec {

	@InlineDefault("message")
	private static final String BODY_MESSAGE = "Request body too large";

	/** The largest body that passes. Zero allows none. */
	private @Nullable DataSize maxSize;

	/** The largest header that passes: its name, once, and all its values. */
	private @Nullable DataSize maxHeaderSize;

	/** The most that all headers may come to together. */
	private @Nullable DataSize maxTotalHeaderSize;

	/** The message of a refusal. */
	private @Nullable String message;

	private RequestLimit() {
		super("request-limit", Priority.GUARD);
	}

	/** Allows bodies up to and including this size. */
	public static RequestLimit of(DataSize maxSize) {
		RequestLimit limit = new RequestLimit();
		limit.maxSize = maxSize;
		return limit;
	}

	/** A policy with no limit yet, for one on headers alone. */
	public static RequestLimit create() {
		return new RequestLimit();
	}

	/** Limits each header: its name, once, and all its values. */
	public RequestLimit maxHeaderSize(DataSize size) {
		this.maxHeaderSize = size;
		return this;
	}

	/** Limits all headers together. */
	public RequestLimit maxTotalHeaderSize(DataSize size) {
		this.maxTotalHeaderSize = size;
		return this;
	}

	/** Sets the message of a refusal. */
	public RequestLimit message(String message) {
		this.message = message;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		long body = bytes(this.maxSize);
		long each = bytes(this.maxHeaderSize);
		long total = bytes(this.maxTotalHeaderSize);
		boolean limitsHeaders = this.maxHeaderSize != null || this.maxTotalHeaderSize != null;
		context.check((this.maxSize != null) ? body >= 0 : limitsHeaders, "max-size",
				"Give the size of the largest body, such as 1MB, or a max-header-size");
		context.check(each > 0, "max-header-size", "Must be at least 1B");
		context.check(total > 0, "max-total-header-size", "Must be at least 1B");
		context.doubtUnless(this.maxHeaderSize == null || each <= total, "max-header-size",
				"No header can be larger than max-total-header-size. Lower this, or remove it");
		return new RequestLimitHandler(body, Objects.requireNonNullElse(this.message, BODY_MESSAGE), limitsHeaders
				? new HeaderLimit(each, total, Objects.requireNonNullElse(this.message, "Request headers too large"))
				: null);
	}

	private static long bytes(@Nullable DataSize size) {
		return (size != null) ? size.toBytes() : Long.MAX_VALUE;
	}

}
