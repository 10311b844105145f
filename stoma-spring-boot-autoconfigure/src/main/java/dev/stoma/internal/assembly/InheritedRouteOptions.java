package dev.stoma.internal.assembly;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.Route;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/**
 * What a route gets from the gateway and from the scopes around it; for the route itself,
 * all that it has.
 *
 * @param id the full id; empty for the gateway
 * @param paths the full patterns, or a scope's prefixes
 * @param hosts the hosts
 * @param methods the methods
 * @param conditions the conditions of the scopes and the route
 * @param order the order
 * @param policies the policies, global before scope before route
 * @param metadata the metadata
 * @param upstream the upstream
 * @param upstreamOwner the id of the route or scope that declares the upstream
 * @param listener the port that serves it
 */
record InheritedRouteOptions(String id, List<String> paths, List<String> hosts, Set<String> methods,
		List<Predicate<GatewayExchange>> conditions, int order, List<PolicyUse> policies, Map<String, Object> metadata,
		@Nullable Upstream upstream, String upstreamOwner, Route.Listener listener) {
	/** All the conditions as one. */
	@Nullable Predicate<GatewayExchange> when() {
		return this.conditions.stream().reduce(Predicate::and).orElse(null);
	}

	Stream<ExpressionOption> expressions() {
		return this.conditions.stream().flatMap((when) -> ExpressionOption.of("when", when, false));
	}

}
