package dev.stoma.internal.policy.headers;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.internal.expression.TemplateNode;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Runs {@code request-transform}. */
public record RequestTransformHandler(HeaderEdits headers, Map<String, Template> setQuery,
		Map<String, Template> addQuery, List<String> removeQuery) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		this.headers.apply(exchange, null);
		if (!this.setQuery.isEmpty()) {
			setParameters(this.setQuery, exchange);
		}
		this.addQuery.forEach((name, template) -> addParameter(name, template, exchange));
		this.removeQuery.forEach(exchange.request()::removeQuery);
		return chain.next(exchange);
	}

	private static void setParameters(Map<String, Template> templates, GatewayExchange exchange) {
		String query = exchange.request().rawQuery();
		for (Map.Entry<String, Template> parameter : templates.entrySet()) {
			String value = parameter.getValue().render(exchange);
			query = withoutClientsIfIdentity(query, parameter.getKey(), parameter.getValue());
			query = RequestTargets.withQueryValue(query, parameter.getKey(), value.isEmpty() ? null : value);
		}
		exchange.request().rawQuery(query);
	}

	private static void addParameter(String name, Template template, GatewayExchange exchange) {
		Object value = template.value(exchange);
		String query = withoutClientsIfIdentity(exchange.request().rawQuery(), name, template);
		for (Object entry : (value instanceof Collection<?> entries) ? entries : Collections.singleton(value)) {
			String text = TemplateNode.asText(entry);
			if (!text.isEmpty()) {
				String start = (query == null) ? "" : (query.isEmpty() || query.endsWith("&")) ? query : query + "&";
				query = start + Percent.encode(name) + "=" + Percent.encode(text);
			}
		}
		exchange.request().rawQuery(query);
	}

	/**
	 * If a parameter tells the upstream who is calling, no spelling of the client's may
	 * stay.
	 */
	private static @Nullable String withoutClientsIfIdentity(@Nullable String query, String name, Template template) {
		if (Collections.disjoint(template.names(), CallerHeaders.CALLER_NAMES)) {
			return query;
		}
		String others = LenientReadings.withoutParameter(query, name);
		if (LenientReadings.hasTooManyParameters(others + "&")) {
			throw new GatewayException(400, "invalid_request", "The query has more than 1,000 parameters");
		}
		return others;
	}

}
