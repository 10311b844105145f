package dev.stoma.internal.routing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/**
 * One way to reach a route: one of its hosts with one of its paths. The natural order
 * puts the winner first.
 *
 * @param <R> the route
 * @param route the route
 * @param order the stated order, or 0
 * @param hostPattern the host pattern
 * @param path the path pattern
 * @param methods the methods; empty for all
 * @param headByImplication whether this key is the HEAD that the route's GET implies
 * @param conditional whether the route has a {@code when}
 */
public record RouteKey<R>(R route, int order, HostPattern hostPattern, PathShape path, Set<String> methods,
		boolean headByImplication, boolean conditional) implements Comparable<RouteKey<R>> {

	/** All the keys of one route. */
	public static <R> List<RouteKey<R>> of(R route, int order, List<String> hosts, List<PathShape> paths,
			Set<String> methods, boolean conditional) {
		List<RouteKey<R>> keys = new ArrayList<>();
		for (HostPattern host : hosts.isEmpty() ? List.of(HostPattern.ANY)
				: hosts.stream().map(HostPattern::parse).toList()) {
			for (PathShape path : paths) {
				keys.add(new RouteKey<>(route, order, host, path, methods, false, conditional));
				if (methods.contains("GET") && !methods.contains("HEAD")) {
					keys.add(new RouteKey<>(route, order, host, path, Set.of("HEAD"), true, conditional));
				}
			}
		}
		return keys;
	}

	/** This key with its {@link PathShape#lenient() lenient} pattern. */
	public RouteKey<R> lenient() {
		PathShape folded = this.path.lenient();
		return (folded == this.path) ? this : new RouteKey<>(this.route, this.order, this.hostPattern, folded,
				this.methods, this.headByImplication, this.conditional);
	}

	public boolean allowsMethod(String method) {
		return this.methods.isEmpty() || this.methods.contains(method);
	}

	public boolean allowsHost(String name) {
		return this.hostPattern.matches(name);
	}

	/** The host pattern's text; empty for any host. */
	public String host() {
		return this.hostPattern.toString();
	}

	/** Whether some request fits both keys and nothing says which wins. */
	boolean tiesWith(RouteKey<R> other) {
		return compareTo(other) == 0 && (this.methods.isEmpty() || !Collections.disjoint(this.methods, other.methods));
	}

	@Override
	public int compareTo(RouteKey<R> other) {
		int result = Integer.compare(this.order, other.order);
		result = (result != 0) ? result : Integer.compare(other.hostPattern.rank(), this.hostPattern.rank());
		result = (result != 0) ? result : this.path.compareTo(other.path);
		result = (result != 0) ? result : Integer.compare(methodRank(), other.methodRank());
		result = (result != 0) ? result : Boolean.compare(other.conditional, this.conditional);
		return (result != 0) ? result : this.hostPattern.compareTo(other.hostPattern);
	}

	private int methodRank() {
		return this.methods.isEmpty() ? 2 : this.headByImplication ? 1 : 0;
	}

}
