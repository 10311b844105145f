package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.Upstream;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.upstream.AssembledUpstream;
import reactor.core.publisher.Mono;

/**
 * An upstream that a policy calls, or sends the request to. It never errors.
 */
public final class SideUpstream implements Upstream {

	private final AssembledUpstream target;

	private final String description;

	private final PolicyChain stage;

	public SideUpstream(AssembledUpstream target) {
		this.target = target;
		this.description = target.describe();
		this.stage = Stage.sendingTo(target);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		Exchange own = Exchange.of(exchange);
		if (own.request().chosenUpstream() == this) {
			own.call().chosenUpstream(this.description);
		}
		Watch watch = Watch.of(exchange);
		return (watch != null) ? Mono.defer(() -> watch.call(this.target, this.stage, exchange))
				: this.stage.next(exchange);
	}

}
