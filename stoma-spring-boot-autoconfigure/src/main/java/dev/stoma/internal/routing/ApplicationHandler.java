package dev.stoma.internal.routing;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import org.jspecify.annotations.Nullable;

/**
 * One path that the application serves itself, by a controller, a router function or a
 * resource handler.
 *
 * @param path the pattern
 * @param methods the methods; empty for all
 * @param bean the router function that it belongs to, which a route may call as a service
 */
public record ApplicationHandler(PathShape path, Set<String> methods, @Nullable Object bean) {

	/** Whether it takes every path, and so only what nothing else wants. */
	public boolean isFallback() {
		return this.path.isOpenEnded() && this.path.literalPrefix().isEmpty();
	}

	/** Its keys, with the HEAD that a GET implies. */
	public List<RouteKey<ApplicationHandler>> keys() {
		return RouteKey.of(this, 0, List.of(), List.of(this.path), this.methods, false);
	}

	@Override
	public String toString() {
		return this.methods.isEmpty() ? this.path.toString()
				: String.join("|", new TreeSet<>(this.methods)) + " " + this.path;
	}

}
