package dev.stoma.internal.chain;

import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.PolicyUpstream;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WithheldHeaders;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/**
 * One stage of a compiled route. Whatever its policy does, it yields exactly one
 * response, and that response is tracked for release.
 */
public final class Stage implements PolicyChain {

	private final String label;

	private final Policy policy;

	private final PolicyChain next;

	private final boolean guard;

	private Stage(String label, Policy policy, boolean guard, PolicyChain next) {
		this.guard = guard;
		this.label = label;
		this.policy = policy;
		this.next = next;
	}

	public static Stage of(String policyName, Policy policy, boolean guard, PolicyChain next) {
		return new Stage("policy '" + policyName + "'", policy, guard, next);
	}

	/** The last stage: it sends to the upstream that a policy chose, or the route's. */
	public static Stage endingAt(Upstream upstream) {
		return sendingTo((exchange) -> {
			Exchange.of(exchange).answersClient(true);
			Upstream chosen = Exchange.of(exchange).request().chosenUpstream();
			if (chosen == null) {
				Exchange.of(exchange).shared().services().rewrites().refuseGuardedPath(Exchange.of(exchange), null);
				return upstream.send(exchange);
			}
			if (!(chosen instanceof PolicyUpstream)) {
				Exchange.of(exchange).route().sanitizeForUndeclaredUpstream(Exchange.of(exchange));
			}
			MessageParts.ChosenUpstream routed = new MessageParts.ChosenUpstream(
					Exchange.of(exchange).route().keyOf(chosen), true);
			return ((chosen instanceof PolicyUpstream own) ? own.sendRouted(exchange) : chosen.send(exchange))
				.doOnNext((response) -> MessageParts.of(response).answeredBy(routed));
		});
	}

	/** Every request reaches its upstream through such a stage. */
	public static Stage sendingTo(Upstream upstream) {
		return new Stage("the upstream", (exchange, chain) -> {
			WithheldHeaders.remove(MessageParts.of(exchange.request()));
			return upstream.send(exchange);
		}, false, (exchange) -> Mono.empty());
	}

	/**
	 * Whether a policy's {@code when} and {@code skip} let it run. A guard also runs if
	 * the upstream might read what they test in another way.
	 */
	public static boolean applies(PolicyDeclaration conditions, boolean guard, GatewayExchange exchange) {
		MessageParts request = MessageParts.of(exchange.request());
		GuardReads outer = request.guardReads();
		GuardReads own = guard ? request.beginGuardReads() : null;
		request.guardReads(own);
		boolean applies = conditions.appliesTo(exchange);
		request.guardReads(outer);
		return applies || (own != null && (own.ambiguity() != null || own.isUndecided()));
	}

	/**
	 * Refuses the request if the previous guard read an ambiguous value, and starts
	 * recording this stage's reads if it is a guard.
	 */
	private void switchGuard(MessageParts request) {
		GuardReads before = request.guardReads();
		String ambiguity = (before != null) ? before.ambiguity() : null;
		if (ambiguity != null) {
			throw new GatewayException(400, "invalid_request", ambiguity);
		}
		request.guardReads(null);
		if (this.guard) {
			request.beginGuardReads();
		}
	}

	@Override
	public Mono<GatewayResponse> next(GatewayExchange exchange) {
		return new StageMono(Exchange.of(exchange));
	}

	/** Written by hand to save four Reactor operators on each stage of each request. */
	private final class StageMono extends Mono<GatewayResponse> {

		private final Exchange exchange;

		StageMono(Exchange exchange) {
			this.exchange = exchange;
		}

		@Override
		public void subscribe(CoreSubscriber<? super GatewayResponse> actual) {
			ResponseSubscriber subscriber = new ResponseSubscriber(actual, this.exchange);
			actual.onSubscribe(subscriber);
			Mono<GatewayResponse> result = this;
			// A policy that only passes the request on has no response to wait for, so
			// its stage shares the next one's subscriber.
			while (result instanceof StageMono next && next.exchange == this.exchange) {
				if (subscriber.isCancelled()) {
					return;
				}
				try {
					result = next.apply(subscriber);
				}
				catch (Throwable ex) {
					subscriber.onError(ex);
					return;
				}
			}
			result.subscribe(subscriber);
		}

		private Mono<GatewayResponse> apply(ResponseSubscriber subscriber) {
			subscriber.label = Stage.this.label;
			switchGuard(MessageParts.of(this.exchange.request()));
			return Objects.requireNonNull(Stage.this.policy.apply(this.exchange, Stage.this.next),
					"The result was null");
		}

	}

	private static final class ResponseSubscriber extends Operators.MonoSubscriber<GatewayResponse, GatewayResponse> {

		private final Exchange exchange;

		private String label = "";

		private volatile @Nullable Subscription source;

		private boolean settled;

		ResponseSubscriber(CoreSubscriber<? super GatewayResponse> actual, Exchange exchange) {
			super(actual);
			this.exchange = exchange;
		}

		@Override
		public void onSubscribe(Subscription subscription) {
			this.source = subscription;
			if (isCancelled()) {
				subscription.cancel();
			}
			else {
				subscription.request(Long.MAX_VALUE);
			}
		}

		@Override
		public void onNext(GatewayResponse response) {
			this.settled = true;
			MessageParts.of(this.exchange.request()).guardReads(null);
			this.exchange.lifetime().track(response);
			if (isCancelled()) {
				response.discard();
			}
			else {
				complete(response);
			}
		}

		@Override
		public void onError(Throwable error) {
			if (!this.settled && !isCancelled()) {
				onNext(this.exchange.respondTo(error, this.label));
			}
		}

		@Override
		public void onComplete() {
			if (!this.settled) {
				onError(new IllegalStateException("It completed without a response"));
			}
		}

		@Override
		public int requestFusion(int mode) {
			return NONE;
		}

		@Override
		public void cancel() {
			super.cancel();
			Subscription subscription = this.source;
			if (subscription != null && !this.settled) {
				subscription.cancel();
			}
		}

	}

}
