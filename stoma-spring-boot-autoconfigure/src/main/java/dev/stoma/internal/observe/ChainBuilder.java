package dev.stoma.internal.observe;

import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicyInfo;
import dev.stoma.PolicySpec;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.upstream.AssembledUpstream;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Builds a route's chain from the inside out. Without timing, tracing or debug headers,
 * it is only the {@link Stage stages}.
 */
public final class ChainBuilder {

	private final Instruments instruments;

	private final List<PolicyInfo> policies;

	private final boolean timed;

	private final boolean probed;

	private final boolean observed;

	private PolicyChain chain;

	private @Nullable ChainBuilder timedTwin;

	private @Nullable RouteTraffic traffic;

	/**
	 * Starts a chain at its upstream.
	 * @param timed whether one of the policies reads the timings of every request
	 */
	public ChainBuilder(Instruments instruments, List<PolicyInfo> policies, AssembledUpstream upstream, boolean timed) {
		this.instruments = instruments;
		this.policies = policies;
		this.timed = timed;
		this.observed = timed || instruments.debug != null || instruments.spans != null;
		this.probed = timed || instruments.debug != null
				|| (instruments.spans != null && instruments.spans.coversPolicies());
		this.chain = this.observed ? new UpstreamProbe(upstream, policies.size()) : Stage.endingAt(upstream);
	}

	/**
	 * Has the route's requests counted. To be called before the first policy is added.
	 */
	public void countIn(RouteTraffic counts, AssembledUpstream upstream) {
		this.traffic = counts;
		this.timedTwin = new ChainBuilder(this.instruments, this.policies, upstream, true);
	}

	/**
	 * Puts a policy around the chain so far.
	 * @param index its index among the route's policies
	 * @param policy what runs
	 * @param conditions says whether it applies to a request
	 */
	public void wrap(int index, Policy policy, PolicyDeclaration conditions, boolean guard) {
		if (this.timedTwin != null) {
			this.timedTwin.wrap(index, policy, conditions, guard);
		}
		PolicyInfo info = this.policies.get(index);
		PolicyChain next = this.chain;
		this.chain = this.probed ? new PolicyProbe(index, conditions, guard, stage(info, policy, guard, next), next)
				: conditionalStage(info, policy, conditions, guard, next);
	}

	/** Keeps preflights that Spring Security has not seen from the chain so far. */
	public void barEarlyPreflights() {
		if (this.timedTwin != null) {
			this.timedTwin.barEarlyPreflights();
		}
		PolicyChain next = this.chain;
		this.chain = (exchange) -> Exchange.of(exchange).shared().isEarlyPreflight()
				? Mono.just(exchange
					.errorResponse(new GatewayException(403, "forbidden", "No cors policy answered the preflight")))
				: next.next(exchange);
	}

	/** A policy and its conditions around a chain, not timed or traced. */
	public static PolicyChain conditionalStage(PolicyInfo info, Policy policy, PolicyDeclaration conditions,
			boolean guard, PolicyChain next) {
		return stage(info,
				!info.isConditional() ? policy : (exchange, rest) -> Stage.applies(conditions, guard, exchange)
						? policy.apply(exchange, rest) : rest.next(exchange),
				guard, next);
	}

	private static PolicyChain stage(PolicyInfo info, Policy policy, boolean guard, PolicyChain next) {
		return isWithoutMdc(info) ? Stage.of(info.name(), policy, guard, next)
				: LogContext.inside(Stage.of(info.name(), policy, guard, LogContext.outside(next)));
	}

	private static boolean isWithoutMdc(PolicyInfo policy) {
		return policy.options() instanceof PolicySpec spec && spec.getClass().isAnnotationPresent(WithoutMdc.class);
	}

	public PolicyChain build() {
		return (this.traffic != null && this.timedTwin != null)
				? this.traffic.around(observedChain(), this.timedTwin.build()) : observedChain();
	}

	private PolicyChain observedChain() {
		PolicyChain first = this.chain;
		if (!this.observed) {
			return first;
		}
		return (exchange) -> {
			InstrumentedObserver observer = InstrumentedObserver.begin(this.instruments, this.policies, this.timed,
					Exchange.of(exchange));
			return (observer != null) ? observer.around(first.next(exchange)) : first.next(exchange);
		};
	}

}
