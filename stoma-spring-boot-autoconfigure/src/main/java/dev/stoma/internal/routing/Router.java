package dev.stoma.internal.routing;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;

import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

/**
 * An index of routes by host and path segment. A look-up costs by the length of the path,
 * not by the number of routes.
 *
 * @param <R> the route
 */
public final class Router<R> {

	private final List<RouteKey<R>> keys;

	private final Node<R> anyHost = new Node<>();

	/** By exact host, or by {@code .suffix} for a wildcard. */
	private final Map<String, Node<R>> byHost = new HashMap<>();

	private final List<List<String>> reserved;

	private final boolean testsHosts;

	/**
	 * Builds the index. Keys that tie keep their order.
	 * @param reservedPaths prefixes that only a route spelling them out may match
	 */
	public Router(Collection<RouteKey<R>> keys, List<String> reservedPaths) {
		this.keys = keys.stream().sorted().toList();
		this.reserved = reservedPaths.stream().map(RequestTargets::segments).toList();
		this.testsHosts = this.keys.stream().anyMatch((key) -> key.hostPattern().needsTest());
		for (int rank = 0; rank < this.keys.size(); rank++) {
			index(new Ranked<>(rank, this.keys.get(rank)));
		}
	}

	private void index(Ranked<R> ranked) {
		RouteKey<R> key = ranked.key();
		String suffix = key.hostPattern().suffix();
		Node<R> node = suffix.isEmpty() ? this.anyHost : this.byHost.computeIfAbsent(suffix, (host) -> new Node<>());
		for (PathShape.Segment segment : key.path().segments()) {
			if (segment.kind() == PathShape.Kind.REST) {
				node.open = appended(node.open, ranked);
				return;
			}
			node = node.child(segment);
		}
		node.exact = appended(node.exact, ranked);
	}

	private static <T> List<T> appended(List<T> list, T item) {
		List<T> grown = list.isEmpty() ? new ArrayList<>(1) : list;
		grown.add(item);
		return grown;
	}

	/** Every key, winners first. */
	public List<RouteKey<R>> keys() {
		return this.keys;
	}

	/** Reports each pair of keys, of different routes, that tie. */
	public void forEachTie(BiConsumer<RouteKey<R>, RouteKey<R>> report) {
		for (int i = 1; i < this.keys.size(); i++) {
			RouteKey<R> key = this.keys.get(i);
			for (int j = i - 1; j >= 0 && this.keys.get(j).compareTo(key) == 0; j--) {
				RouteKey<R> earlier = this.keys.get(j);
				if (earlier.route() != key.route() && earlier.tiesWith(key)) {
					report.accept(earlier, key);
					break;
				}
			}
		}
	}

	/** The keys that fit a host and path, best first, whatever method or condition. */
	public List<RouteKey<R>> candidates(String host, List<String> path) {
		List<Ranked<R>> fitting = new ArrayList<>(4);
		this.anyHost.collect(path, 0, fitting);
		if (!this.byHost.isEmpty()) {
			for (int from = host.startsWith(".") ? host.indexOf('.', 1) : 0; from >= 0; from = host.indexOf('.',
					from + 1)) {
				Node<R> root = this.byHost.get(host.substring(from));
				if (root != null) {
					root.collect(path, 0, fitting);
				}
			}
		}
		List<RouteKey<R>> found = new ArrayList<>(fitting.size());
		for (int i = 0; i < fitting.size(); i++) {
			found.add(fitting.get(i).key());
		}
		if (this.testsHosts) {
			found.removeIf((key) -> !key.allowsHost(host));
		}
		for (List<String> prefix : this.reserved) {
			if (path.size() >= prefix.size() && path.subList(0, prefix.size()).equals(prefix)) {
				found.removeIf((key) -> !key.path().isLiteralFor(prefix.size()));
			}
		}

		return found;
	}

	private static <R> void insertInOrder(List<Ranked<R>> more, List<Ranked<R>> found) {
		int at = 0;
		for (int i = 0; i < more.size(); i++) {
			Ranked<R> next = more.get(i);
			while (at < found.size() && found.get(at).rank() < next.rank()) {
				at++;
			}
			found.add(at++, next);
		}
	}

	/** A key with its place among all, so that a request compares no patterns. */
	private record Ranked<R>(int rank, RouteKey<R> key) {
	}

	private static final class Node<R> {

		private Map<String, Node<R>> literals = Map.of();

		private Map<String, Map.Entry<PathShape.Segment, Node<R>>> partials = Map.of();

		private @Nullable Node<R> any;

		private List<Ranked<R>> exact = List.of();

		private List<Ranked<R>> open = List.of();

		Node<R> child(PathShape.Segment segment) {
			if (segment.kind() == PathShape.Kind.LITERAL) {
				this.literals = this.literals.isEmpty() ? new HashMap<>(2) : this.literals;
				return this.literals.computeIfAbsent(segment.text(), (text) -> new Node<>());
			}
			if (segment.kind() == PathShape.Kind.PARTIAL) {
				this.partials = this.partials.isEmpty() ? new HashMap<>(2) : this.partials;
				return this.partials.computeIfAbsent(segment.text(), (text) -> Map.entry(segment, new Node<>()))
					.getValue();
			}
			this.any = Objects.requireNonNullElseGet(this.any, Node::new);
			return this.any;
		}

		void collect(List<String> path, int depth, List<Ranked<R>> found) {
			insertInOrder(this.open, found);
			if (depth == path.size()) {
				insertInOrder(this.exact, found);
				return;
			}
			String segment = path.get(depth);
			Node<R> literal = this.literals.isEmpty() ? null : this.literals.get(segment);
			if (literal != null) {
				literal.collect(path, depth + 1, found);
			}
			if (!this.partials.isEmpty()) {
				this.partials.values()
					.stream()
					.filter((partial) -> partial.getKey().matches(segment))
					.forEach((partial) -> partial.getValue().collect(path, depth + 1, found));
			}
			if (this.any != null) {
				this.any.collect(path, depth + 1, found);
			}
		}

	}

}
