package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.routing.HostPattern;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.upstream.UpstreamProfile;
import org.jspecify.annotations.Nullable;

/**
 * Reports a route by which a client reaches a guarded route's paths on the same server,
 * with none of the checks but those that both have: because it rewrites paths, or because
 * its {@code order} puts it in front.
 */
final class BypassDoubts {

	/** Stands for the part of a path that the client chooses. */
	private static final String CHOSEN = UpstreamProfile.CHOSEN;

	private static final String OTHER_HOST = "other.invalid";

	private static final Pattern LITERAL_AFTER_VARIABLE = Pattern.compile(".*[{*].*/[^/{*]+(/.*)?");

	private final Map<CompiledRoute, RoutePlan> routes;

	private final Router<CompiledRoute> router;

	/** Only routes without a condition are sure to take another's requests. */
	private final Router<CompiledRoute> unconditional;

	private final Map<CompiledRoute, Set<String>> accessGuards = new HashMap<>();

	BypassDoubts(Map<CompiledRoute, RoutePlan> routes, Router<CompiledRoute> router, List<String> reservedPaths) {
		this.routes = routes;
		this.router = router;
		this.unconditional = router.keys().stream().noneMatch(RouteKey::conditional) ? router
				: new Router<>(router.keys().stream().filter((key) -> !key.conditional()).toList(), reservedPaths);
		routes.forEach((route, plan) -> this.accessGuards.put(route, plan.guards(true)));
	}

	void report() {
		Map<Object, List<RouteKey<CompiledRoute>>> byServer = new LinkedHashMap<>();
		for (RouteKey<CompiledRoute> key : this.router.keys()) {
			if (!key.headByImplication()) {
				reportOutranked(key);
				reportOtherHosts(key);
				plan(key).upstream.servers()
					.forEach((server) -> byServer.computeIfAbsent(server, (first) -> new ArrayList<>()).add(key));
			}
		}
		byServer.values().forEach(this::reportPrecedence);
		byServer.values()
			.stream()
			.filter((keys) -> keys.stream().anyMatch((key) -> plan(key).upstream.changesPaths()))
			.forEach(this::reportAliases);
	}

	private void reportPrecedence(List<RouteKey<CompiledRoute>> sameServer) {
		int most = sameServer.stream().mapToInt((key) -> guards(key).size()).max().orElse(0);
		List<RouteKey<CompiledRoute>> laxer = sameServer.stream()
			.filter((key) -> guards(key).size() < most && key.path().isOpenEnded())
			.toList();
		Set<String> hosts = laxer.stream()
			.map(RouteKey::host)
			.filter((host) -> !host.isEmpty())
			.collect(Collectors.toSet());
		for (RouteKey<CompiledRoute> key : sameServer) {
			if (!guards(key).isEmpty() && !key.conditional() && key.host().isEmpty()) {
				reportOutrankedByHost(key, hosts);
				if (LITERAL_AFTER_VARIABLE.matcher(key.path().toString()).matches()) {
					reportOverlap(key, laxer);
				}
			}
		}
	}

	private void reportOutranked(RouteKey<CompiledRoute> guarded) {
		List<String> sample = guards(guarded).isEmpty() ? null : guarded.path().sample();
		RouteKey<CompiledRoute> winner = (sample != null) ? winner(this.unconditional, guarded, guarded, sample) : null;
		if (winner != null && winner.order() < guarded.order() && winner.path().compareTo(guarded.path()) > 0
				&& skipsGuards(winner, guarded) && winner.route().isLaxerThan(guarded.route())) {
			plan(winner).reporter.doubtUnless(false, "order",
					"With this order it takes the requests of route '" + guarded.route().id() + "' (" + guarded.path()
							+ ") to the same upstream, past that route's guards. Give that route a lower order");
		}
	}

	/** Such a route wins on its hosts, whatever the other's path. */
	private void reportOutrankedByHost(RouteKey<CompiledRoute> guarded, Set<String> hosts) {
		List<String> sample = hosts.isEmpty() ? null : guarded.path().sample();
		for (String host : (sample != null) ? hosts : Set.<String>of()) {
			this.unconditional.candidates(HostPattern.parse(host).sample(), Objects.requireNonNull(sample))
				.stream()
				.filter((key) -> sharesMethod(key, guarded))
				.findFirst()
				.filter((open) -> !open.host().isEmpty() && !plan(open).upstream.preservesHost()
						&& takesPast(open, guarded, sample))
				.ifPresent((open) -> plan(open).reporter.doubtUnless(false, "hosts",
						"On " + host + " it takes the requests of route '" + guarded.route().id() + "' ("
								+ guarded.path()
								+ ") to the same upstream, past that route's guards. Give that route 'order: -1'"));
		}
	}

	/**
	 * A literal segment outranks a variable, although the guarded pattern goes on to name
	 * more.
	 */
	private void reportOverlap(RouteKey<CompiledRoute> guarded, List<RouteKey<CompiledRoute>> sameServer) {
		for (RouteKey<CompiledRoute> open : sameServer) {
			PathShape both = (open.conditional() || open.compareTo(guarded) >= 0 || guarded.path().covers(open.path())
					|| open.path().covers(guarded.path())) ? null : open.path().intersect(guarded.path());
			List<String> sample = (both != null) ? both.sample() : null;
			if (sample != null && skipsGuards(open, guarded)
					&& open.equals(winner(this.unconditional, open, guarded, sample)) && guarded.allowsHost(open.host())
					&& upstreamSegments(open, sample).equals(upstreamSegments(guarded, sample))) {
				plan(open).reporter.doubtUnless(false, "path",
						"It takes " + both + " from route '" + guarded.route().id()
								+ "' to the same upstream, past that route's guards. Give that route 'order: -1'");
			}
		}
	}

	private boolean takesPast(RouteKey<CompiledRoute> open, RouteKey<CompiledRoute> guarded, List<String> sample) {
		return open.path().compareTo(guarded.path()) > 0 && skipsGuards(open, guarded)
				&& open.route().isLaxerThan(guarded.route())
				&& upstreamSegments(open, sample).equals(upstreamSegments(guarded, sample));
	}

	private static boolean sharesMethod(RouteKey<CompiledRoute> one, RouteKey<CompiledRoute> other) {
		return one.methods().isEmpty() || other.methods().isEmpty()
				|| !Collections.disjoint(one.methods(), other.methods());
	}

	/**
	 * The upstream gets its own name as Host, so it serves the path whichever host the
	 * client named.
	 */
	private void reportOtherHosts(RouteKey<CompiledRoute> guarded) {
		List<String> sample = (guards(guarded).isEmpty() || guarded.host().isEmpty()) ? null : guarded.path().sample();
		if (sample == null || plan(guarded).upstream.preservesHost()) {
			return;
		}
		this.unconditional.candidates(OTHER_HOST, sample)
			.stream()
			.filter((key) -> sharesMethod(key, guarded))
			.findFirst()
			.filter((open) -> takesPast(open, guarded, sample))
			.ifPresent((open) -> plan(guarded).reporter.doubtUnless(false, "hosts", "Under any other host, route '"
					+ open.route().id() + "' takes " + guarded.path()
					+ " to the same upstream, past this route's guards. Remove 'hosts' here, or give that route hosts too"));
	}

	/**
	 * Switching a route off does not close its paths if a wider route leads to the same
	 * server.
	 */
	void warnOfDisabled(String path, List<String> hosts, Set<Object> servers, FaultReporter reporter) {
		List<String> sample;
		String host;
		try {
			sample = PathShape.parse(path).sample();
			host = hosts.isEmpty() ? OTHER_HOST
					: HostPattern.parse(hosts.get(0).trim().replaceFirst(":\\d+$", "")).sample();
		}
		catch (IllegalArgumentException ex) {
			return;
		}
		if (sample != null) {
			this.unconditional.candidates(host, sample)
				.stream()
				.findFirst()
				.filter((open) -> guards(open).isEmpty() && !Collections.disjoint(plan(open).servers, servers))
				.ifPresent((open) -> reporter.warn("While it is disabled, route '" + open.route().id() + "' takes "
						+ path
						+ " to the same upstream, without this route's policies. To close the path, enable the route and answer with an interrupt"));
		}
	}

	private void reportAliases(List<RouteKey<CompiledRoute>> keys) {
		// Grouped by their guards, so that routes that are guarded alike cost nothing.
		Map<Set<String>, NavigableMap<String, RouteKey<CompiledRoute>>> guarded = new HashMap<>();
		for (RouteKey<CompiledRoute> key : keys) {
			List<String> sample = guards(key).isEmpty() ? null : key.path().sample();
			List<String> sent = (sample != null) ? upstreamSegments(key, sample) : List.of();
			if (sample != null && sent.size() > sample.size() - key.path().literalPrefix().size()) {
				guarded.computeIfAbsent(guards(key), (first) -> new TreeMap<>()).put(String.join("/", sent), key);
			}
		}
		Map<String, List<Set<String>>> groupsByGuard = new HashMap<>();
		guarded.keySet()
			.forEach((group) -> group
				.forEach((guard) -> groupsByGuard.computeIfAbsent(guard, (first) -> new ArrayList<>()).add(group)));
		Map<Set<String>, NavigableMap<String, RouteKey<CompiledRoute>>> stricter = new HashMap<>();
		for (RouteKey<CompiledRoute> open : keys) {
			List<String> sample = open.path().isOpenEnded() ? open.path().sample() : null;
			if (sample != null && !guarded.isEmpty()) {
				reportAlias(open, sample.subList(0, sample.size() - 1),
						stricter.computeIfAbsent(guards(open), (own) -> stricterThan(own, guarded, groupsByGuard)));
			}
		}
	}

	/** By upstream path, the keys that have all these guards and more. */
	private static NavigableMap<String, RouteKey<CompiledRoute>> stricterThan(Set<String> own,
			Map<Set<String>, NavigableMap<String, RouteKey<CompiledRoute>>> guarded,
			Map<String, List<Set<String>>> groupsByGuard) {
		NavigableMap<String, RouteKey<CompiledRoute>> stricter = new TreeMap<>();
		// Each has the rarest of the guards, so no other group need be looked at.
		own.stream()
			.<Collection<Set<String>>>map((guard) -> groupsByGuard.getOrDefault(guard, List.of()))
			.min(Comparator.comparingInt(Collection::size))
			.orElse(guarded.keySet())
			.stream()
			.filter((group) -> group.size() > own.size() && group.containsAll(own))
			.map(guarded::get)
			.forEach(stricter::putAll);
		return stricter;
	}

	private void reportAlias(RouteKey<CompiledRoute> open, List<String> prefix,
			NavigableMap<String, RouteKey<CompiledRoute>> stricter) {
		String sent = String.join("/", upstreamSegments(open, joined(prefix, CHOSEN)));
		if (!sent.endsWith(CHOSEN)) {
			return;
		}
		String start = sent.substring(0, sent.length() - CHOSEN.length());
		stricter.subMap(start, start + Character.MAX_VALUE)
			.entrySet()
			.stream()
			.filter((target) -> reaches(open, joined(prefix, target.getKey().substring(start.length())), prefix.size(),
					target.getValue()))
			.findFirst()
			.ifPresent((target) -> plan(open).reporter.doubtUnless(false, "path",
					"A request for /" + String.join("/", joined(prefix, target.getKey().substring(start.length())))
							+ " reaches the upstream as /" + target.getKey() + ", past the guards of route '"
							+ target.getValue().route().id()
							+ "'. Narrow this route, or add a guarded one for that path"));
	}

	private boolean reaches(RouteKey<CompiledRoute> open, List<String> path, int fixed,
			RouteKey<CompiledRoute> guarded) {
		// The guarded route must name more of the path than the open one fixes.
		int unnamed = Objects.requireNonNull(guarded.path().sample()).size() - guarded.path().literalPrefix().size();
		return path.size() - unnamed > fixed && !path.equals(guarded.path().sample())
				&& open.equals(winner(this.router, open, guarded, path));
	}

	/**
	 * The key that takes the path on the one route's host, with a method of the other's.
	 */
	private static @Nullable RouteKey<CompiledRoute> winner(Router<CompiledRoute> router, RouteKey<CompiledRoute> host,
			RouteKey<CompiledRoute> methods, List<String> path) {
		return router.candidates(host.hostPattern().sample(), path)
			.stream()
			.filter((key) -> (!key.conditional() || key.equals(host)) && (key.methods().isEmpty()
					|| methods.methods().isEmpty() || !Collections.disjoint(key.methods(), methods.methods())))
			.findFirst()
			.orElse(null);
	}

	private List<String> upstreamSegments(RouteKey<CompiledRoute> key, List<String> segments) {
		String path = plan(key).upstream
			.upstreamPath(segments.stream().map(Percent::encode).collect(Collectors.joining("/", "/", "")));
		return (path != null) ? RequestTargets.segments(path) : List.of();
	}

	private static List<String> joined(List<String> prefix, String rest) {
		return Stream.concat(prefix.stream(), Arrays.stream(rest.split("/", -1))).toList();
	}

	private boolean skipsGuards(RouteKey<CompiledRoute> open, RouteKey<CompiledRoute> guarded) {
		return guards(guarded).containsAll(guards(open)) && !guards(guarded).equals(guards(open));
	}

	private Set<String> guards(RouteKey<CompiledRoute> key) {
		return Objects.requireNonNull(this.accessGuards.get(key.route()));
	}

	private RoutePlan plan(RouteKey<CompiledRoute> key) {
		return Objects.requireNonNull(this.routes.get(key.route()));
	}

}
