package dev.stoma.internal.policy.routing;

import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.HeaderTemplates;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code dynamic-routing}: the first choice whose condition holds sets the upstream.
 */
public record DynamicRoutingHandler(List<Choice> choices, boolean fallthrough) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		for (Choice choice : this.choices) {
			if (choice.condition().test(exchange)) {
				choice.applyTo(exchange);
				return chain.next(exchange);
			}
		}
		if (!this.fallthrough) {
			throw new GatewayException(404, "no_route", "No routing rule matches the request");
		}
		return chain.next(exchange);
	}

	/** One checked rule. */
	public record Choice(String name, Predicate<GatewayExchange> condition, String url, Upstream upstream,
			@Nullable Function<String, String> rewrite, HeaderTemplates headers) {

		void applyTo(GatewayExchange exchange) {
			GatewayRequest request = exchange.request();
			exchange.attribute("routing.rule", this.name);
			exchange.attribute("routing.target", this.url);
			this.headers.apply(request, exchange);
			if (this.rewrite != null) {
				request.path(this.rewrite.apply(request.path()));
			}
			request.upstream(this.upstream);
		}

	}

}
