package dev.stoma.internal.policy.routing;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.support.RendezvousHash;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code traffic-split}.
 *
 * @param shares the targets whose weight is above zero
 * @param key what keeps a caller with one target
 */
public record TrafficSplitHandler(List<Share> shares, @Nullable Template key) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		// A routing rule further out has the last word.
		if (exchange.upstreamKey() == null) {
			Share share = choose(exchange);
			exchange.attribute("routing.rule", share.name());
			if (share.upstream() != null) {
				exchange.request().upstream(share.upstream());
			}
		}
		return chain.next(exchange);
	}

	private Share choose(GatewayExchange exchange) {
		String text = (this.key != null) ? this.key.render(exchange) : "";
		long hash = text.isEmpty() ? ThreadLocalRandom.current().nextLong() : RendezvousHash.hash(text);
		return Collections.max(this.shares,
				Comparator.comparingDouble((share) -> RendezvousHash.score(hash, share.name(), share.weight())));
	}

	/** One target. With no upstream, it is the route's own. */
	public record Share(String name, int weight, @Nullable Upstream upstream) {
	}

}
