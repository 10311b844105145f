package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.internal.policy.circuitbreaker.CircuitBreakerSettings;
import dev.stoma.internal.policy.circuitbreaker.CircuitTransition;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.InstanceOptions;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code circuit-breaker} policy: stops calling an upstream that keeps failing, and
 * later lets a few probes find out whether it is back. Without a key there is one circuit
 * for each route and {@code dynamic-routing} rule.
 */
@WithoutMdc
public final class CircuitBreakerPolicy extends KeyedSpec<CircuitBreakerPolicy> {

	@InlineDefault("failure-threshold")
	private static final int FAILURE_THRESHOLD = 5;

	@InlineDefault("reset-timeout")
	private static final Duration RESET_TIMEOUT = Duration.ofSeconds(30);

	@InlineDefault("half-open-max")
	private static final int HALF_OPEN_MAX = 1;

	/** Failures in a row that open the circuit. 5 unless {@code instance} is given. */
	private @Nullable Integer failureThreshold;

	/** How long the circuit stays open. 30s unless {@code instance} is given. */
	private @Nullable Duration resetTimeout;

	/** Probes that must all succeed to close it. 1 unless {@code instance} is given. */
	private @Nullable Integer halfOpenMax;

	/**
	 * An instance under {@code resilience4j.circuitbreaker}, shared by all who name it.
	 */
	private @Nullable String instance;

	/** Statuses that count as failure. A failed connection or a timeout always does. */
	private List<Integer> failureOn = List.of(500, 502, 503, 504);

	/** The status of a refusal. */
	private int openStatusCode = 503;

	/** Whether gateways on one store tell each other of open circuits. */
	private boolean shared = true;

	/** Is told of each change of state. */
	private @Nullable Consumer<CircuitStateChangedEvent> listenerBean;

	private CircuitBreakerPolicy() {
		super("circuit-breaker", Priority.CIRCUIT_BREAKER);
	}

	/** A circuit that opens for 30 seconds after five failures in a row. */
	public static CircuitBreakerPolicy create() {
		return new CircuitBreakerPolicy();
	}

	/** A circuit that opens for this long after this many failures in a row. */
	public static CircuitBreakerPolicy of(int failureThreshold, Duration resetTimeout) {
		return create().failureThreshold(failureThreshold).resetTimeout(resetTimeout);
	}

	/** Sets the failures in a row that open the circuit. */
	public CircuitBreakerPolicy failureThreshold(int failureThreshold) {
		this.failureThreshold = failureThreshold;
		return this;
	}

	/** Sets how long the circuit stays open. */
	public CircuitBreakerPolicy resetTimeout(Duration resetTimeout) {
		this.resetTimeout = resetTimeout;
		return this;
	}

	/** Sets the number of probes. */
	public CircuitBreakerPolicy halfOpenMax(int halfOpenMax) {
		this.halfOpenMax = halfOpenMax;
		return this;
	}

	/** Uses an instance under {@code resilience4j.circuitbreaker}. */
	public CircuitBreakerPolicy instance(String instance) {
		this.instance = instance;
		return this;
	}

	/** Sets the statuses that count as failure. */
	public CircuitBreakerPolicy failureOn(int... statuses) {
		this.failureOn = Arrays.stream(statuses).boxed().toList();
		return this;
	}

	/** Sets the status of a refusal. */
	public CircuitBreakerPolicy openStatusCode(int openStatusCode) {
		this.openStatusCode = openStatusCode;
		return this;
	}

	/** Sets whether gateways on one store tell each other of open circuits. */
	public CircuitBreakerPolicy shared(boolean shared) {
		this.shared = shared;
		return this;
	}

	/** Sets what is told of each change of state. */
	public CircuitBreakerPolicy listener(Consumer<CircuitStateChangedEvent> listener) {
		this.listenerBean = listener;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.range(context::check, "failure-threshold", this.failureThreshold, 1, 10_000);
		OptionChecks.positive(context::check, "reset-timeout", this.resetTimeout);
		OptionChecks.range(context::check, "half-open-max", this.halfOpenMax, 1, 10_000);
		OptionChecks.errorStatus(context::check, "open-status-code", this.openStatusCode);
		InstanceOptions.leftToInstance(context, this.instance, "failure-threshold", this.failureThreshold);
		InstanceOptions.leftToInstance(context, this.instance, "reset-timeout", this.resetTimeout);
		InstanceOptions.leftToInstance(context, this.instance, "half-open-max", this.halfOpenMax);
		Set<Integer> failing = OptionChecks.statuses(context::check, "failure-on", this.failureOn);
		InstanceKeys keys = keys(context, GatewayExchange::upstreamKey);
		return new CircuitBreakerSettings(this.instance,
				Objects.requireNonNullElse(this.failureThreshold, FAILURE_THRESHOLD),
				Objects.requireNonNullElse(this.resetTimeout, RESET_TIMEOUT),
				Objects.requireNonNullElse(this.halfOpenMax, HALF_OPEN_MAX), failing, this.openStatusCode, keys,
				this.instance == null && !hasKey(), this.shared,
				(this.listenerBean != null) ? new Listener(this.listenerBean) : null)
			.assemble(context);
	}

	/**
	 * Equal for one bean, which is then told once however many routes share a circuit.
	 */
	private record Listener(Consumer<CircuitStateChangedEvent> bean) implements Consumer<CircuitTransition> {

		@Override
		public void accept(CircuitTransition transition) {
			this.bean.accept(new CircuitStateChangedEvent(transition));
		}

	}

}
