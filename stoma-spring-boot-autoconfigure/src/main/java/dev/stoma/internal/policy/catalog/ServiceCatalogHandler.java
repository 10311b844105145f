package dev.stoma.internal.policy.catalog;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyInfo;
import dev.stoma.RouteInfo;
import reactor.core.publisher.Mono;

/** Runs {@code service-catalog}. */
public record ServiceCatalogHandler(Gateway gateway, boolean includeUndocumented) implements Policy {

	/** From the first segment that is not literal, or else a final slash. */
	private static final Pattern AFTER_PREFIX = Pattern.compile("/[^/]*[*?{].*|/$");

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.just(GatewayResponse.json(this.gateway.routes()
			.stream()
			.flatMap((route) -> entries(route, exchange.request().publicPrefix()))
			.distinct()
			.toList()));
	}

	private Stream<Map<String, Object>> entries(RouteInfo route, String publicPrefix) {
		Object docs = route.metadata().get("docs");
		if (docs == null && (!this.includeUndocumented || isGatewaysOwn(route))) {
			return Stream.empty();
		}
		return route.paths().stream().map((path) -> {
			String prefix = publicPrefix + AFTER_PREFIX.matcher(path).replaceFirst("");
			Map<String, Object> entry = new LinkedHashMap<>();
			entry.put("prefix", prefix.isEmpty() ? "/" : prefix);
			if (docs != null) {
				entry.put("docs", docs);
			}
			return entry;
		});
	}

	private static boolean isGatewaysOwn(RouteInfo route) {
		return route.policies()
			.stream()
			.map(PolicyInfo::type)
			.anyMatch((type) -> "service-catalog".equals(type) || "admin-api".equals(type) || "health".equals(type));
	}

}
