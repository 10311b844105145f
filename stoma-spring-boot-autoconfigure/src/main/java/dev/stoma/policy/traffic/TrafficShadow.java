package dev.stoma.policy.traffic;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.function.BiConsumer;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.shadow.DroppedCopies;
import dev.stoma.internal.policy.shadow.ShadowTarget;
import dev.stoma.internal.policy.shadow.TrafficShadowHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code traffic-shadow} policy: copies a sample of requests to a second upstream and
 * discards its replies. Nothing that befalls a copy reaches the client.
 */
@WithoutMdc
public final class TrafficShadow extends PolicySpec {

	/** The URL to copy to. The request's path and query are appended. */
	private @Nullable String target;

	/** The share of requests that is copied, from 0 to 100. */
	private double percentage = 100;

	/** The methods that are copied. */
	private List<String> methods = List.of("GET", "POST", "PUT", "PATCH", "DELETE");

	/** Whether a copy has the request's body. */
	private boolean mirrorBody = true;

	/** The largest body. A request with a larger one is not copied. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	/** How long the target has to answer. */
	private Duration timeout = Duration.ofSeconds(5);

	/** The most copies under way at once. Further ones are dropped. */
	private int maxConcurrent = 100;

	/** Whether a copy keeps Authorization, Cookie and API keys. */
	private boolean forwardCredentials;

	/** Is told of each copy that is dropped or fails. */
	private @Nullable BiConsumer<GatewayExchange, GatewayException> onErrorBean;

	private TrafficShadow() {
		super("traffic-shadow", Priority.RESPONSE_TRANSFORM);
	}

	/** Copies requests to this URL. */
	public static TrafficShadow of(String target) {
		TrafficShadow shadow = new TrafficShadow();
		shadow.target = target;
		return shadow;
	}

	/** Sets the share of requests that is copied, from 0 to 100. */
	public TrafficShadow percentage(double percentage) {
		this.percentage = percentage;
		return this;
	}

	/** Sets the methods that are copied. */
	public TrafficShadow methods(String... methods) {
		this.methods = List.of(methods);
		return this;
	}

	/** Sets whether a copy has the request's body. */
	public TrafficShadow mirrorBody(boolean mirror) {
		this.mirrorBody = mirror;
		return this;
	}

	/** Sets the largest body that is copied. */
	public TrafficShadow maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** Sets how long the target has to answer. */
	public TrafficShadow timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	/** Sets the most copies under way at once. */
	public TrafficShadow maxConcurrent(int max) {
		this.maxConcurrent = max;
		return this;
	}

	/** Sets whether a copy keeps the client's credentials. */
	public TrafficShadow forwardCredentials(boolean forward) {
		this.forwardCredentials = forward;
		return this;
	}

	/**
	 * Sets who is told of each copy that is lost. It must not block. The error's code is
	 * {@code busy}, {@code too_large}, {@code incomplete} or {@code failed}.
	 */
	public TrafficShadow onError(BiConsumer<GatewayExchange, GatewayException> listener) {
		this.onErrorBean = listener;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(this.percentage >= 0 && this.percentage <= 100, "percentage", "Must be from 0 to 100");
		context.check(!this.methods.isEmpty(), "methods", "List at least one method");
		context.check(this.maxConcurrent > 0, "max-concurrent", "Must be at least 1");
		Set<String> methods = Set.copyOf(OptionChecks.methods(context::check, "methods", this.methods));
		Duration timeout = Duration.ofMillis(OptionChecks.positiveMillis(context::check, "timeout", this.timeout));
		Upstream upstream = TrafficOptionChecks.target(Objects.requireNonNullElse(this.target, "").trim(), "target",
				context, (spec) -> context.upstream(spec.rewriteLocation(false)));
		context.doubtUnless(this.mirrorBody || this.maxBodySize.equals(new TrafficShadow().maxBodySize),
				"max-body-size", "Has no effect with mirror-body: false. Remove one of the two");
		DataSize limit = OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize);
		ShadowTarget destination = new ShadowTarget(upstream, timeout, new Semaphore(this.maxConcurrent),
				new DroppedCopies(context, this.onErrorBean));
		return new TrafficShadowHandler(
				new TrafficShadowHandler.Sample(methods, this.percentage, "shadow.seen." + context.id()), destination,
				this.mirrorBody ? limit : null, this.forwardCredentials ? Set.of() : Set.of("x-api-key"));
	}

}
