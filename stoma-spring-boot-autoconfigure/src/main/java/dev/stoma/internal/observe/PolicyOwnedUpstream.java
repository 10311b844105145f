package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.PolicyUpstream;
import dev.stoma.internal.exchange.ServedRoute;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.upstream.AssembledUpstream;
import reactor.core.publisher.Mono;

/**
 * An upstream that a policy calls, or sends the request to. It never errors.
 */
public final class PolicyOwnedUpstream implements PolicyUpstream {

	private final AssembledUpstream target;

	private final String description;

	private final PolicyChain stage;

	public PolicyOwnedUpstream(AssembledUpstream target) {
		this.target = target;
		this.description = target.describe();
		this.stage = Stage.sendingTo((exchange) -> {
			Exchange.of(exchange).shared().services().rewrites().refuseGuardedPath(Exchange.of(exchange), this);
			return target.send(exchange);
		});
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		Exchange.of(exchange).answersClient(false);
		ServedRoute route = Exchange.of(exchange).route();
		PolicyChain guarded = route.chainTo(this);
		MessageParts.ChosenUpstream called = new MessageParts.ChosenUpstream(route.keyOf(this), false);
		return ((guarded != null) ? guarded.next(exchange.fork()) : call(exchange))
			.doOnNext((response) -> MessageParts.of(response).answeredBy(called));
	}

	@Override
	public Mono<GatewayResponse> sendRouted(GatewayExchange exchange) {
		Exchange.of(exchange).shared().chosenUpstream(this.description);
		return call(exchange);
	}

	@Override
	public String describe() {
		return this.description;
	}

	public AssembledUpstream target() {
		return this.target;
	}

	/** Makes the call itself, past no policy. */
	public Mono<GatewayResponse> call(GatewayExchange exchange) {
		InstrumentedObserver observer = InstrumentedObserver.of(exchange);
		return (observer != null) ? Mono.defer(() -> observer.call(this.target, this.stage, exchange))
				: this.stage.next(exchange);
	}

}
