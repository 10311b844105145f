package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.upstream.AssembledUpstream;
import reactor.core.publisher.Mono;

/**
 * The last stage of an observed route: it times and traces each call to the upstream.
 */
final class UpstreamProbe implements PolicyChain {

	private final AssembledUpstream upstream;

	private final PolicyChain stage;

	private final int index;

	UpstreamProbe(AssembledUpstream upstream, int index) {
		this.upstream = upstream;
		this.stage = Stage.endingAt(upstream);
		this.index = index;
	}

	@Override
	public Mono<GatewayResponse> next(GatewayExchange exchange) {
		InstrumentedObserver observer = InstrumentedObserver.of(exchange);
		if (observer == null) {
			return this.stage.next(exchange);
		}
		return Mono.defer(() -> {
			// An upstream from a policy's context opens its own span.
			boolean chosen = Exchange.of(exchange).request().chosenUpstream() instanceof PolicyOwnedUpstream;
			return observer.timed(this.index, true,
					chosen ? this.stage.next(exchange) : observer.call(this.upstream, this.stage, exchange));
		});
	}

}
