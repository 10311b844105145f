package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.resilience.InstanceOptions;
import dev.stoma.internal.policy.timeout.TimeoutSettings;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code timeout} policy: sets one deadline for the response headers, over every
 * attempt inside it.
 */
@WithoutMdc
public final class TimeoutPolicy extends PolicySpec {

	@InlineDefault("duration")
	private static final Duration DURATION = Duration.ofSeconds(30);

	/** The longest wait for response headers. 30s unless {@code instance} is given. */
	private @Nullable Duration duration;

	/** An instance under {@code resilience4j.timelimiter}, in place of the duration. */
	private @Nullable String instance;

	/** The longest the upstream may stay silent while its body streams. */
	private @Nullable Duration idleTimeout;

	/** The status when the deadline passes. */
	private int statusCode = 504;

	/** The error's message when the deadline passes. */
	private String message = "Gateway timeout";

	private TimeoutPolicy() {
		super("timeout", Priority.TIMEOUT);
	}

	/** A deadline of 30 seconds. */
	public static TimeoutPolicy create() {
		return new TimeoutPolicy();
	}

	/** A deadline of this length. */
	public static TimeoutPolicy of(Duration duration) {
		return create().duration(duration);
	}

	/** Sets the longest wait for response headers. */
	public TimeoutPolicy duration(Duration duration) {
		this.duration = duration;
		return this;
	}

	/** Takes the duration from an instance under {@code resilience4j.timelimiter}. */
	public TimeoutPolicy instance(String instance) {
		this.instance = instance;
		return this;
	}

	/** Aborts a response whose upstream stays silent for this long. */
	public TimeoutPolicy idleTimeout(Duration idleTimeout) {
		this.idleTimeout = idleTimeout;
		return this;
	}

	/** Sets the status when the deadline passes. */
	public TimeoutPolicy statusCode(int statusCode) {
		this.statusCode = statusCode;
		return this;
	}

	/** Sets the error's message when the deadline passes. */
	public TimeoutPolicy message(String message) {
		this.message = message;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.positive(context::check, "duration", this.duration);
		OptionChecks.positive(context::check, "idle-timeout", this.idleTimeout);
		OptionChecks.errorStatus(context::check, "status-code", this.statusCode);
		InstanceOptions.leftToInstance(context, this.instance, "duration", this.duration);
		return new TimeoutSettings(this.instance, Objects.requireNonNullElse(this.duration, DURATION), this.idleTimeout,
				this.statusCode, this.message)
			.assemble(context);
	}

}
