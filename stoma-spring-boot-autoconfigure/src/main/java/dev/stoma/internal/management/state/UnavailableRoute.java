package dev.stoma.internal.management.state;

import java.util.Optional;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.Route;
import dev.stoma.internal.config.StoredBinder;
import reactor.core.publisher.Mono;

/**
 * Stands in for a faulty stored route, whose requests must not fall to a route without
 * its guards.
 */
final class UnavailableRoute implements Policy {

	private UnavailableRoute() {
	}

	/** A route that takes the same requests as this one, and refuses them. */
	static Route inPlaceOf(Route faulty) {
		Route route = Route.path(faulty.getPaths().toArray(String[]::new))
			.id(String.valueOf(faulty.getId()))
			.methods(faulty.getMethods().toArray(String[]::new))
			.hosts(faulty.getHosts().toArray(String[]::new))
			.enabled(faulty.isEnabled());
		Optional.ofNullable(faulty.getWhen()).ifPresent(route::when);
		Optional.ofNullable(faulty.getOrder()).filter(StoredBinder::isRouteOrder).ifPresent(route::order);
		faulty.getRoutes().forEach((child) -> route.routes(inPlaceOf(child)));
		return faulty.getRoutes().isEmpty()
				? route.policy(new UnavailableRoute().name("route-unavailable").priority(Integer.MAX_VALUE)) : route;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.error(new GatewayException(503, "route_unavailable", "The route's configuration is faulty"));
	}

}
