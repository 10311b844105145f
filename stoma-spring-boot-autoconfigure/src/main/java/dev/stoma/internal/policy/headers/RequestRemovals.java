package dev.stoma.internal.policy.headers;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

/**
 * A policy that edits requests, and says what it removes. What it sets may be a secret of
 * the route's own upstream, so other upstreams get only the removals.
 */
public record RequestRemovals(Policy edits, List<String> headers, List<String> parameters) implements Redactor {

	/** The policy, as a redactor if it removes anything. */
	public static Policy around(Policy edits, List<String> headers, List<String> parameters) {
		return (headers.isEmpty() && parameters.isEmpty()) ? edits : new RequestRemovals(edits, headers, parameters);
	}

	/** The names that are removed, renamed or set to nothing. */
	public static List<String> of(List<String> removed, Set<String> renamed, Map<String, Template> set) {
		Stream<String> emptied = set.keySet().stream().filter((name) -> String.valueOf(set.get(name)).isEmpty());
		return Stream.of(removed.stream(), renamed.stream(), emptied)
			.flatMap((names) -> names)
			.map(String::strip)
			.toList();
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return this.edits.apply(exchange, chain);
	}

	@Override
	public Policy removals() {
		return Policy.onRequest((exchange) -> {
			this.headers.forEach(exchange.request()::removeHeaderInAnySpelling);
			this.parameters.forEach(exchange.request()::removeQuery);
		});
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return true;
	}

}
