package dev.stoma.internal.assembly;

import java.util.List;
import java.util.Optional;

import dev.stoma.Route;

/** Copies routes, which are never changed once declared. */
final class RouteCopies {

	private RouteCopies() {
	}

	/** A copy with other paths, and with no methods, policies, children or document. */
	static Route of(Route route, List<String> paths, List<String> without) {
		Route copy = Route.path(paths.toArray(String[]::new))
			.id(RouteIds.of("", route))
			.hosts(route.getHosts().toArray(String[]::new))
			.without(without.toArray(String[]::new))
			.enabled(route.isEnabled());
		route.getMetadata().forEach(copy::metadata);
		Optional.ofNullable(route.getWhen()).ifPresent(copy::when);
		Optional.ofNullable(route.getOrder()).ifPresent(copy::order);
		Optional.ofNullable(route.getListener()).ifPresent(copy::listener);
		Optional.ofNullable(route.getUpstream()).ifPresent(copy::to);
		return copy;
	}

}
