package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.internal.policy.bulkhead.BulkheadSettings;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.InstanceOptions;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code bulkhead} policy: caps the requests in flight on this gateway, and refuses
 * the rest at once.
 */
@WithoutMdc
public final class BulkheadPolicy extends KeyedSpec<BulkheadPolicy> {

	@InlineDefault("max-concurrent-calls")
	private static final int MAX_CONCURRENT_CALLS = 100;

	/** The most requests in flight. 100 unless {@code instance} is given. */
	private @Nullable Integer maxConcurrentCalls;

	/** An instance under {@code resilience4j.bulkhead}, shared by all who name it. */
	private @Nullable String instance;

	/** The status of a refusal. */
	private int statusCode = 503;

	/** The {@code Retry-After} of a refusal, rounded up to seconds. */
	private Duration retryAfter = Duration.ofSeconds(1);

	private BulkheadPolicy() {
		super("bulkhead", Priority.BULKHEAD);
	}

	/** A cap of 100 requests in flight. */
	public static BulkheadPolicy create() {
		return new BulkheadPolicy();
	}

	/** A cap of this many requests in flight. */
	public static BulkheadPolicy of(int maxConcurrentCalls) {
		return create().maxConcurrentCalls(maxConcurrentCalls);
	}

	/** Sets the most requests in flight. */
	public BulkheadPolicy maxConcurrentCalls(int maxConcurrentCalls) {
		this.maxConcurrentCalls = maxConcurrentCalls;
		return this;
	}

	/** Uses the permits of an instance under {@code resilience4j.bulkhead}. */
	public BulkheadPolicy instance(String instance) {
		this.instance = instance;
		return this;
	}

	/** Sets the status of a refusal. */
	public BulkheadPolicy statusCode(int statusCode) {
		this.statusCode = statusCode;
		return this;
	}

	/** Sets the {@code Retry-After} of a refusal. */
	public BulkheadPolicy retryAfter(Duration retryAfter) {
		this.retryAfter = retryAfter;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.range(context::check, "max-concurrent-calls", this.maxConcurrentCalls, 1, Integer.MAX_VALUE);
		OptionChecks.errorStatus(context::check, "status-code", this.statusCode);
		OptionChecks.notNegative(context::check, "retry-after", this.retryAfter);
		InstanceOptions.leftToInstance(context, this.instance, "max-concurrent-calls", this.maxConcurrentCalls);
		InstanceKeys keys = keys(context, (exchange) -> null);
		return new BulkheadSettings(this.instance,
				Objects.requireNonNullElse(this.maxConcurrentCalls, MAX_CONCURRENT_CALLS), keys, this.statusCode,
				this.retryAfter)
			.assemble(context);
	}

}
