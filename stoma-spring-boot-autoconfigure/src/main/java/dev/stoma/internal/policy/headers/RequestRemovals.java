package dev.stoma.internal.policy.headers;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

/**
 * A policy that edits requests, and says what it removes. What it sets may be a secret of
 * the route's own upstream, so other upstreams get neither that nor the client's value in
 * its place.
 *
 * @param edits the whole policy
 * @param headers what it does to headers
 * @param parameters what it does to the query
 */
public record RequestRemovals(Policy edits, Names headers, Names parameters) implements Redactor {

	/** The policy, as a redactor if it removes or overwrites anything. */
	public static Policy around(Policy edits, Names headers, Names parameters) {
		return (headers.all.isEmpty() && parameters.all.isEmpty()) ? edits
				: new RequestRemovals(edits, headers, parameters);
	}

	public static Names of(List<String> removed, Set<String> renamed, Map<String, Template> set) {
		// Another upstream still needs such headers as Accept and Content-Type.
		Stream<String> overwritten = set.keySet()
			.stream()
			.filter((name) -> String.valueOf(set.get(name)).isEmpty() || !CallerHeaders.isStandard(name));
		return new Names(
				Stream.of(removed.stream(), renamed.stream(), overwritten)
					.flatMap((names) -> names)
					.map(String::strip)
					.toList(),
				!removed.isEmpty() || set.values().stream().anyMatch((template) -> template.toString().isEmpty()));
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return this.edits.apply(exchange, chain);
	}

	@Override
	public Policy removals() {
		return Policy.onRequest((exchange) -> {
			GatewayRequest request = exchange.request();
			this.headers.all.forEach(request::removeHeaderInAnySpelling);
			this.parameters.all
				.forEach((name) -> request.rawQuery(LenientReadings.withoutParameter(request.rawQuery(), name)));
		});
	}

	@Override
	public boolean hidesData() {
		return this.headers.anyRemoved || this.parameters.anyRemoved;
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return true;
	}

	/** The names that are removed, renamed or set, and whether any is simply removed. */
	public record Names(List<String> all, boolean anyRemoved) {

	}

}
