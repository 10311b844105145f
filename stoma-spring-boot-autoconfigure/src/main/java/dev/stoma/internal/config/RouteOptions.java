package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;
import java.util.Optional;

import dev.stoma.Condition;
import dev.stoma.OpenApiSpec;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/**
 * A route or a scope as YAML describes it.
 */
final class RouteOptions {

	/** Path patterns, such as /users/{id} or /files/**. */
	List<String> path = List.of();

	/** The methods, in any case. {@code GET} implies {@code HEAD}. By default, all. */
	List<String> methods = List.of();

	/** Hosts, such as api.example.com, *.example.com or {tenant}.example.com. */
	List<String> hosts = List.of();

	/** A further condition that a request must meet. */
	@Nullable Condition when;

	/** Overrides specificity; the lower order wins. */
	@Nullable Integer order;

	/** The port to serve on: main, or management for Actuator's own. */
	Route.@Nullable Listener listener;

	/** The route's own policies. */
	List<Policy> policies = List.of();

	/** The names of inherited policies to drop. */
	List<String> without = List.of();

	/** A URL, the name of an entry in stoma.upstreams, or a map of upstream options. */
	@Nullable Upstream upstream;

	/** Values for policies to read. */
	Map<String, Object> metadata = Map.of();

	/** Whether the route, and any children, are served. */
	boolean enabled = true;

	/** An OpenAPI document, which makes this a scope with a child for each operation. */
	@Nullable OpenApiSpec openapi;

	/** Children by id, which make this a scope. */
	Map<String, RouteOptions> routes = Map.of();

	Route toRoute(String id) {
		Route route = Route.path(this.path.toArray(String[]::new))
			.id(id)
			.methods(this.methods.toArray(String[]::new))
			.hosts(this.hosts.toArray(String[]::new))
			.without(this.without.toArray(String[]::new))
			.enabled(this.enabled);
		this.policies.forEach(route::policy);
		this.metadata.forEach(route::metadata);
		Optional.ofNullable(this.when).ifPresent(route::when);
		Optional.ofNullable(this.order).ifPresent(route::order);
		Optional.ofNullable(this.listener).ifPresent(route::listener);
		Optional.ofNullable(this.upstream).ifPresent(route::to);
		Optional.ofNullable(this.openapi).ifPresent(route::openapi);
		return route;
	}

}
