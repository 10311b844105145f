package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.resilience.InstanceOptions;
import dev.stoma.internal.policy.resilience.RequestReplay;
import dev.stoma.internal.policy.retry.RetryHandler;
import dev.stoma.internal.policy.retry.RetrySettings;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code retry} policy: runs everything inside it again after a transient failure of
 * the upstream.
 */
@WithoutMdc
public final class RetryPolicy extends PolicySpec {

	@InlineDefault("max-retries")
	private static final int MAX_RETRIES = 3;

	@InlineDefault("backoff")
	private static final Backoff BACKOFF = Backoff.EXPONENTIAL;

	@InlineDefault("base-delay")
	private static final Duration BASE_DELAY = Duration.ofMillis(200);

	/** Attempts after the first; 0 for none. 3 unless {@code instance} is given. */
	private @Nullable Integer maxRetries;

	/** How the wait grows. Exponential unless {@code instance} is given. */
	private @Nullable Backoff backoff;

	/** The first wait, before jitter. 200ms unless {@code instance} is given. */
	private @Nullable Duration baseDelay;

	/** An instance under {@code resilience4j.retry}, for the attempts and the waits. */
	private @Nullable String instance;

	/** The longest wait. A longer {@code Retry-After} ends the retries. */
	private Duration maxDelay = Duration.ofSeconds(5);

	/**
	 * Statuses to retry, or classes such as 5xx. A failed connection counts as 502, and a
	 * timeout as 504.
	 */
	private List<String> retryOn = List.of("502", "503", "504");

	/** Methods that may be sent again. */
	private List<String> retryMethods = RequestReplay.IDEMPOTENT;

	/** The longest wait for response headers in one attempt. */
	private @Nullable Duration perTryTimeout;

	/**
	 * In any 10 seconds, a route may make 100 retries plus this share of its requests.
	 */
	private double budget = 0.2;

	/** The largest request body kept for replay. A larger one is sent once. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	/** The response header that gives the number of retries; empty for none. */
	private String retryCountHeader = "x-retry-count";

	private RetryPolicy() {
		super("retry", Priority.RETRY);
	}

	/** Up to three retries of an idempotent request. */
	public static RetryPolicy create() {
		return new RetryPolicy();
	}

	/** Up to this many retries of an idempotent request. */
	public static RetryPolicy of(int maxRetries) {
		return create().maxRetries(maxRetries);
	}

	/** Sets the number of attempts after the first. */
	public RetryPolicy maxRetries(int maxRetries) {
		this.maxRetries = maxRetries;
		return this;
	}

	/** Sets how the wait grows. */
	public RetryPolicy backoff(Backoff backoff) {
		this.backoff = backoff;
		return this;
	}

	/** Sets the first wait, before jitter. */
	public RetryPolicy baseDelay(Duration baseDelay) {
		this.baseDelay = baseDelay;
		return this;
	}

	/** Takes attempts and waits from an instance under {@code resilience4j.retry}. */
	public RetryPolicy instance(String instance) {
		this.instance = instance;
		return this;
	}

	/** Sets the longest wait. */
	public RetryPolicy maxDelay(Duration maxDelay) {
		this.maxDelay = maxDelay;
		return this;
	}

	/** Sets the statuses to retry. */
	public RetryPolicy retryOn(int... statuses) {
		this.retryOn = Arrays.stream(statuses).mapToObj(Integer::toString).toList();
		return this;
	}

	/** Sets the statuses to retry, among which may be classes such as {@code 5xx}. */
	public RetryPolicy retryOn(String status, String... more) {
		this.retryOn = Stream.concat(Stream.of(status), Stream.of(more)).toList();
		return this;
	}

	/** Sets the methods that may be sent again. */
	public RetryPolicy retryMethods(String... methods) {
		this.retryMethods = List.of(methods);
		return this;
	}

	/** Limits the wait for response headers in one attempt. */
	public RetryPolicy perTryTimeout(Duration perTryTimeout) {
		this.perTryTimeout = perTryTimeout;
		return this;
	}

	/** Sets the retries allowed for each recent request, from 0 to 1. */
	public RetryPolicy budget(double budget) {
		this.budget = budget;
		return this;
	}

	/** Sets the largest request body kept for replay. */
	public RetryPolicy maxBodySize(DataSize maxBodySize) {
		this.maxBodySize = maxBodySize;
		return this;
	}

	/** Names the header that gives the number of retries; empty for none. */
	public RetryPolicy retryCountHeader(String retryCountHeader) {
		this.retryCountHeader = retryCountHeader;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.range(context::check, "max-retries", this.maxRetries, 0, 100);
		OptionChecks.notNegative(context::check, "base-delay", this.baseDelay);
		OptionChecks.notNegative(context::check, "max-delay", this.maxDelay);
		OptionChecks.positive(context::check, "per-try-timeout", this.perTryTimeout);
		OptionChecks.ratio(context::check, "budget", this.budget);
		InstanceOptions.leftToInstance(context, this.instance, "max-retries", this.maxRetries);
		InstanceOptions.leftToInstance(context, this.instance, "backoff", this.backoff);
		InstanceOptions.leftToInstance(context, this.instance, "base-delay", this.baseDelay);
		context.doubtUnless(this.baseDelay == null || this.baseDelay.compareTo(this.maxDelay) <= 0, "base-delay",
				"No wait is longer than max-delay, which is " + this.maxDelay.toMillis() + "ms. Raise that too");
		String header = this.retryCountHeader.trim();
		context.check(header.isEmpty() || HeaderText.whyNotEditable(header) == null, "retry-count-header",
				"Must be a header name that the gateway does not set itself, or empty");
		RetryHandler.Settings settings = new RetryHandler.Settings(RetrySettings.statuses(this.retryOn, context),
				RequestReplay.checked(context, "retry-methods", this.retryMethods, this.maxBodySize),
				this.maxDelay.toMillis(), this.perTryTimeout, this.budget, header, context.clock());
		return new RetrySettings(this.instance, Objects.requireNonNullElse(this.maxRetries, MAX_RETRIES),
				Objects.requireNonNullElse(this.baseDelay, BASE_DELAY),
				Objects.requireNonNullElse(this.backoff, BACKOFF) == Backoff.EXPONENTIAL, settings)
			.assemble(context);
	}

	/** How the wait between attempts grows. */
	public enum Backoff {

		/** Each wait is twice the one before. */
		EXPONENTIAL,

		/** Every wait is the same, but for jitter. */
		FIXED

	}

}
