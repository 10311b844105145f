package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.RewriteCheck;
import dev.stoma.internal.exchange.ServedRoute;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.upstream.UpstreamProfile;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a request whose path, once rewritten, is one that another route to the same
 * server guards. It routes paths as the server sees them, so it covers every rewrite: an
 * upstream's, a routing rule's, a fallback's or a policy's own.
 */
final class RewrittenPaths implements RewriteCheck {

	/** Stands for the part of a path that the client chooses. */
	private static final String CHOSEN = UpstreamProfile.CHOSEN;

	private final Map<CompiledRoute, Set<String>> guards = new HashMap<>();

	private final Map<Object, Router<CompiledRoute>> byServer = new HashMap<>();

	/**
	 * For each route that is checked, how many leading segments of the client's path it
	 * names itself.
	 */
	private final Map<ServedRoute, Integer> fixedSegments = new HashMap<>();

	private RewrittenPaths() {
	}

	/**
	 * Checks each route that leads to a server with a better guarded route.
	 */
	static RewrittenPaths of(Map<CompiledRoute, RoutePlan> routes, Router<CompiledRoute> router) {
		RewrittenPaths paths = new RewrittenPaths();
		Map<Object, Integer> mostGuards = new HashMap<>();
		routes.forEach((route, plan) -> {
			paths.guards.put(route, plan.guards(true));
			plan.upstream.servers()
				.forEach((server) -> mostGuards.merge(server, paths.guardsOf(route).size(), Math::max));
		});
		Set<Object> exposed = new HashSet<>();
		routes.forEach((route, plan) -> {
			List<Object> servers = plan.servers.stream()
				.filter((server) -> mostGuards.getOrDefault(server, 0) > paths.guardsOf(route).size())
				.toList();
			if (!servers.isEmpty() && (!plan.steps.isEmpty() || plan.upstream.changesPaths())) {
				exposed.addAll(servers);
				int fixed = plan.shapes.stream().mapToInt((shape) -> shape.literalPrefix().size()).min().orElse(0);
				paths.fixedSegments.put(route, fixed);
			}
		});
		Map<Object, List<RouteKey<CompiledRoute>>> keys = new HashMap<>();
		for (RouteKey<CompiledRoute> key : router.keys()) {
			UpstreamProfile upstream = Objects.requireNonNull(routes.get(key.route())).upstream;
			RouteKey<CompiledRoute> sent = (key.conditional() || Collections.disjoint(upstream.servers(), exposed))
					? null : asSent(key, upstream);
			if (sent != null) {
				upstream.servers()
					.forEach((server) -> keys.computeIfAbsent(server, (first) -> new ArrayList<>()).add(sent));
			}
		}
		keys.forEach((server, own) -> paths.byServer.put(server, new Router<>(own, List.of())));
		return paths;
	}

	@Override
	public void refuseGuardedPath(Exchange exchange, @Nullable Upstream called) {
		Integer fixed = this.fixedSegments.get(exchange.route());
		if (fixed != null && exchange.route() instanceof CompiledRoute route) {
			UpstreamProfile upstream = route.upstreamKeys().profiles().get((called != null) ? route.keyOf(called) : "");
			if (upstream != null) {
				check(route, fixed, exchange, upstream);
			}
		}
	}

	/**
	 * The key with its pattern as the upstream gets it; null if the rewrite leaves no
	 * pattern.
	 */
	private static @Nullable RouteKey<CompiledRoute> asSent(RouteKey<CompiledRoute> key, UpstreamProfile upstream) {
		PathShape shape = key.path();
		if (!upstream.pathVariables().isEmpty()) {
			String sent = upstream.upstreamPath("/", (name) -> name.equals(key.path().restVariable()) ? "/**" : "*");
			try {
				shape = PathShape.parse(Objects.requireNonNullElse(sent, "/"));
			}
			catch (IllegalArgumentException notAPattern) {
				return null;
			}
		}
		else if (upstream.changesPaths()) {
			List<String> prefix = shape.literalPrefix();
			String rest = Arrays.stream(shape.toString().split("/", -1))
				.filter((segment) -> !segment.isEmpty())
				.skip(prefix.size())
				.collect(Collectors.joining("/"));
			String end = rest.isEmpty() ? "" : "/" + CHOSEN;
			String sent = upstream.upstreamPath(prefix.stream()
				.map(Percent::encode)
				.collect(Collectors.joining("/", prefix.isEmpty() ? "" : "/", end)));
			if (sent == null || !sent.endsWith(end)) {
				return null;
			}
			try {
				shape = PathShape.parse(
						"/" + String.join("/", RequestTargets.segments(sent.substring(0, sent.length() - end.length())))
								+ "/" + rest);
			}
			catch (IllegalArgumentException notAPattern) {
				return null;
			}
		}
		return new RouteKey<>(key.route(), 0, key.hostPattern(), shape, key.methods(), key.headByImplication(), false)
			.lenient();
	}

	private void check(CompiledRoute route, int fixed, GatewayExchange exchange, UpstreamProfile upstream) {
		GatewayRequest request = exchange.request();
		String asked = exchange.originalRequest().path();
		Map<String, String> variables = upstream.pathVariables().isEmpty() ? Map.of()
				: Exchange.of(exchange).shared().encodedParams();
		String sent = upstream.upstreamPath(request.path(), (name) -> variables.getOrDefault(name, ""));
		if (sent == null || (sent.equals(asked) && upstream == route.upstreamKeys().profiles().get(""))) {
			return;
		}
		List<String> segments = LenientReadings.segments(sent, true);
		List<String> own = LenientReadings.segments(asked, true);
		int chosen = 0;
		while (chosen < Math.min(segments.size(), own.size() - fixed)
				&& segments.get(segments.size() - 1 - chosen).equals(own.get(own.size() - 1 - chosen))) {
			chosen++;
		}
		if (!variables.isEmpty()) {
			// The client has chosen everything from the template's first variable on.
			chosen = segments.size() - (int) RequestTargets.segments(Objects.toString(upstream.upstreamPath("/"), ""))
				.stream()
				.takeWhile((segment) -> !segment.contains(CHOSEN))
				.count();
		}
		for (Object server : upstream.servers()) {
			Router<CompiledRoute> router = this.byServer.get(server);
			RouteKey<CompiledRoute> best = (router == null) ? null
					: router.candidates(request.host(), segments)
						.stream()
						.filter((key) -> key.route() != route && key.allowsMethod(request.method()))
						.findFirst()
						.orElse(null);
			// A rewrite that itself leads into the guarded paths is meant.
			if (best != null && best.path().literalPrefix().size() > segments.size() - chosen
					&& isStricter(best.route(), route)) {
				throw new GatewayException(400, "invalid_path", "The path leads to a guarded one");
			}
		}
	}

	private boolean isStricter(CompiledRoute one, CompiledRoute other) {
		return guardsOf(one).size() > guardsOf(other).size() && guardsOf(one).containsAll(guardsOf(other));
	}

	private Set<String> guardsOf(CompiledRoute route) {
		return Objects.requireNonNull(this.guards.get(route));
	}

}
