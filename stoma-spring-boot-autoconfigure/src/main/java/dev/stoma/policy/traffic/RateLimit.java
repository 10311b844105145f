package dev.stoma.policy.traffic;

import java.time.Duration;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.ratelimit.RateLimitHandler;
import dev.stoma.internal.policy.ratelimit.RequestCost;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.options.EditionDefault;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import org.jspecify.annotations.Nullable;

/**
 * The {@code rate-limit} policy: caps the requests of each client, or of each key. One
 * declaration has one count, however many routes it covers.
 */
@WithoutMdc
public final class RateLimit extends PolicySpec {

	private static final Duration MAX_WINDOW = Duration.ofDays(366);

	/** Requests allowed in a window. Required. */
	private @Nullable Integer max;

	/** The time in which the whole quota comes back, from {@code 1ms} to {@code 366d}. */
	private Duration window = Duration.ofSeconds(60);

	/** How the quota comes back. */
	private Quota.Algorithm algorithm = Quota.Algorithm.FIXED_WINDOW;

	/**
	 * The capacity of a token bucket, which still refills by {@code max} in each
	 * {@code window}. By default, {@code max}.
	 */
	private @Nullable Integer burst;

	/**
	 * The permits that a request takes: a whole number, or a template for one. By
	 * default, {@code 1}.
	 */
	private @Nullable Template cost;

	/**
	 * Whether responses have the {@code x-ratelimit} headers. A refusal has
	 * {@code retry-after} either way.
	 */
	private boolean headers = true;

	/**
	 * A template for what to count by. If it comes out empty, the client's address
	 * counts. IPv6 addresses count by their /64. By default, the client's address.
	 */
	private @Nullable Template key;

	/** Computes the key, in place of {@code key}. */
	private @Nullable Function<GatewayExchange, String> keyBean;

	/** The status of a refusal. */
	private int statusCode = 429;

	/** The message of a refusal. */
	private String message = "Rate limit exceeded";

	/**
	 * What becomes of a request when the store fails or is slow.
	 */
	@EditionDefault({ "allow", "local" })
	private @Nullable OnStoreError onStoreError;

	private RateLimit() {
		super("rate-limit", Priority.RATE_LIMIT);
	}

	/** Allows {@code max} requests in each window. */
	public static RateLimit of(int max, Duration window) {
		RateLimit limit = new RateLimit();
		limit.max = max;
		limit.window = window;
		return limit;
	}

	/** Sets how the quota comes back. */
	public RateLimit algorithm(Quota.Algorithm algorithm) {
		this.algorithm = algorithm;
		return this;
	}

	/** Sets the capacity of a token bucket. */
	public RateLimit burst(int burst) {
		this.burst = burst;
		return this;
	}

	/** Sets the permits that each request takes. */
	public RateLimit cost(int permits) {
		return cost(Integer.toString(permits));
	}

	/** Takes as many permits as a {@link Template} says. */
	public RateLimit cost(String template) {
		this.cost = Template.of(template);
		return this;
	}

	/** Sets whether responses have the {@code x-ratelimit} headers. */
	public RateLimit headers(boolean headers) {
		this.headers = headers;
		return this;
	}

	/** Counts by a {@link Template}. */
	public RateLimit key(String template) {
		this.key = Template.of(template);
		return this;
	}

	/** Counts by what the function returns. */
	public RateLimit key(Function<GatewayExchange, String> key) {
		this.keyBean = key;
		return this;
	}

	/** Sets the status of a refusal. */
	public RateLimit statusCode(int statusCode) {
		this.statusCode = statusCode;
		return this;
	}

	/** Sets the message of a refusal. */
	public RateLimit message(String message) {
		this.message = message;
		return this;
	}

	/** Sets what becomes of a request when the store fails or is slow. */
	public RateLimit onStoreError(OnStoreError onStoreError) {
		this.onStoreError = onStoreError;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		int max = Objects.requireNonNullElse(this.max, 0);
		boolean valid = context.check(max > 0, "max", "Give the number of requests allowed in a window, at least 1");
		valid &= context.check(
				this.window.compareTo(Duration.ofMillis(1)) >= 0 && this.window.compareTo(MAX_WINDOW) <= 0, "window",
				"Must be from 1ms to 366d");
		OptionChecks.errorStatus(context::check, "status-code", this.statusCode);
		context.check(this.key == null || this.keyBean == null, "key-bean", "Give either key or key-bean, not both");
		Quota quota = valid ? quota(max, context) : null;
		if (quota == null) {
			return this;
		}
		Template template = this.key;
		return new RateLimitHandler(context.bean(RateLimitStore.class), quota,
				(template != null) ? template::render : this.keyBean, RequestCost.of(this.cost, quota.max(), context),
				new RateLimitHandler.Responses(this.headers, this.statusCode, this.message,
						RateLimitHandler.StoreFailure
							.valueOf(Objects.requireNonNullElse(this.onStoreError, OnStoreError.LOCAL).name())),
				context.storeTimeout(), context.clock());
	}

	/**
	 * A burst is a bucket of that size whose window is stretched to keep the rate, so
	 * that every store can count it.
	 */
	private @Nullable Quota quota(int max, PolicyContext context) {
		int capacity = Objects.requireNonNullElse(this.burst, max);
		double exact = (double) this.window.toMillis() * ((double) capacity / max);
		long millis = Math.round(exact);
		boolean valid = context.check(this.burst == null || this.algorithm == Quota.Algorithm.TOKEN_BUCKET, "burst",
				"Needs algorithm: token-bucket") && context.check(capacity > 0, "burst", "Must be at least 1")
				&& context.check(millis >= 1 && millis <= MAX_WINDOW.toMillis(), "burst",
						"At this rate, the bucket must take from 1ms to 366d to fill");
		if (!valid) {
			return null;
		}
		context.doubtUnless(Math.abs(millis - exact) <= exact / 20, "burst",
				"The bucket fills in so few milliseconds that rounding changes the rate by over 5%. Raise the burst");
		// A count means nothing under other limits, so changing them starts a new one.
		String id = Digests.sha256Hex(context.id() + " " + this.algorithm + " " + capacity + " " + millis)
			.substring(0, 16);
		return Quota.of(id, this.algorithm, capacity, Duration.ofMillis(millis));
	}

	/** What becomes of a request that cannot be counted. */
	public enum OnStoreError {

		/** It passes, without rate-limit headers. */
		ALLOW,

		/** It gets 503 {@code rate_limit_unavailable}. */
		DENY,

		/** This gateway counts in memory, starting from the store's last answer. */
		LOCAL

	}

}
