package dev.stoma.internal.policy.headers;

import java.util.Collections;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.RequestTargets;
import reactor.core.publisher.Mono;

/** Runs {@code request-transform}. */
public record RequestTransformHandler(HeaderEdits headers, Map<String, Template> setQuery,
		List<String> removeQuery) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		this.headers.apply(exchange, null);
		if (!this.setQuery.isEmpty()) {
			setParameters(this.setQuery, exchange);
		}
		this.removeQuery.forEach(exchange.request()::removeQuery);
		return chain.next(exchange);
	}

	private static void setParameters(Map<String, Template> templates, GatewayExchange exchange) {
		String query = exchange.request().rawQuery();
		for (Map.Entry<String, Template> parameter : templates.entrySet()) {
			String value = parameter.getValue().render(exchange);
			if (!Collections.disjoint(parameter.getValue().names(), CallerHeaders.CALLER_NAMES)) {
				// It tells the upstream who is calling, so no spelling of the client's
				// may stay.
				query = LenientReadings.withoutParameter(query, parameter.getKey());
				if (LenientReadings.hasTooManyParameters(query + "&")) {
					throw new GatewayException(400, "invalid_request", "The query has more than 1,000 parameters");
				}
			}
			query = RequestTargets.withQueryValue(query, parameter.getKey(), value.isEmpty() ? null : value);
		}
		exchange.request().rawQuery(query);
	}

}
