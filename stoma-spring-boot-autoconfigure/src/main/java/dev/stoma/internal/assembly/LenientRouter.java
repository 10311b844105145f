package dev.stoma.internal.assembly;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.LenientReadings;

/**
 * Routes paths as a lenient upstream reads them, to find the guarded route that another
 * spelling stands for. It holds only routes to unevenly guarded servers.
 */
public final class LenientRouter {

	private final Set<CompiledRoute> laxRoutes = new HashSet<>();

	private final Router<CompiledRoute> router;

	private final Router<CompiledRoute> standIns;

	/** Whether a path in plain lower case can be another spelling of some pattern. */
	private final boolean hasOtherSpellings;

	LenientRouter(List<RouteKey<CompiledRoute>> keys) {
		Map<Object, Set<String>> guardsByServer = new HashMap<>();
		keys.forEach((key) -> key.route()
			.servers()
			.forEach((server) -> guardsByServer.computeIfAbsent(server, (first) -> new HashSet<>())
				.addAll(key.route().guards())));
		Set<Object> unevenServers = new HashSet<>();
		for (RouteKey<CompiledRoute> key : keys) {
			for (Object server : key.route().servers()) {
				if (guardsByServer.getOrDefault(server, Set.of()).size() > key.route().guards().size()) {
					this.laxRoutes.add(key.route());
					unevenServers.add(server);
				}
			}
		}
		List<RouteKey<CompiledRoute>> concerned = keys.stream()
			.filter((key) -> key.route().servers().stream().anyMatch(unevenServers::contains))
			.toList();
		this.router = new Router<>(concerned.stream().map(RouteKey::lenient).toList(), List.of());
		List<RouteKey<CompiledRoute>> faulty = keys.stream().filter((key) -> key.route().standIn() != null).toList();
		this.standIns = new Router<>(faulty.stream().map(RouteKey::lenient).toList(), List.of());
		this.hasOtherSpellings = Stream.concat(concerned.stream(), faulty.stream())
			.anyMatch((key) -> !LenientReadings.isPlainPath(key.path().toString()));
	}

	/** Whether some other route may guard one of this route's servers better. */
	public boolean isLax(CompiledRoute route) {
		return this.laxRoutes.contains(route) || !this.standIns.keys().isEmpty();
	}

	/** Whether a lenient reading of the path can lead anywhere new. */
	public boolean mayDiffer(String rawPath) {
		return this.hasOtherSpellings || !LenientReadings.isPlainPath(rawPath);
	}

	/** The keys that fit leniently read segments, winners first. */
	public List<RouteKey<CompiledRoute>> candidates(String host, List<String> segments) {
		return this.router.candidates(host, segments);
	}

	/** The same for the stand-ins of faulty routes, whose servers are not known. */
	public List<RouteKey<CompiledRoute>> standIns(String host, List<String> segments) {
		return this.standIns.candidates(host, segments);
	}

}
