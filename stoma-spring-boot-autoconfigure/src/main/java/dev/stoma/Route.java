package dev.stoma;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

/**
 * Which requests go through which policies to which upstream. A route with children is a
 * scope: they inherit its path prefix, hosts, policies, metadata and upstream. The
 * methods change this route and return it.
 */
public final class Route {

	private final List<String> paths;

	private final List<String> methods = new ArrayList<>();

	private final List<String> hosts = new ArrayList<>();

	private final List<Policy> policies = new ArrayList<>();

	private final List<String> without = new ArrayList<>();

	private final Map<String, Object> metadata = new LinkedHashMap<>();

	private final List<Route> routes = new ArrayList<>();

	private @Nullable String id;

	private @Nullable Predicate<GatewayExchange> when;

	private @Nullable Integer order;

	private @Nullable Upstream upstream;

	private @Nullable Listener listener;

	private @Nullable OpenApiSpec openapi;

	private boolean enabled = true;

	private Route(List<String> paths) {
		this.paths = paths;
	}

	/** A route for these patterns, such as {@code /users/{id}}. A scope may have none. */
	public static Route path(String... patterns) {
		return new Route(List.of(patterns));
	}

	/** Sets the id, which for a bean is otherwise the bean's name. */
	public Route id(String id) {
		this.id = id;
		return this;
	}

	/** Limits the route to these methods, in any case. GET implies HEAD. */
	public Route methods(String... methods) {
		this.methods.addAll(List.of(methods));
		return this;
	}

	/**
	 * Limits the route to hosts such as {@code api.example.com}, {@code *.example.com} or
	 * <code>{tenant}.example.com</code>.
	 */
	public Route hosts(String... hosts) {
		this.hosts.addAll(List.of(hosts));
		return this;
	}

	/** Limits the route to requests that pass a test. */
	public Route when(Predicate<GatewayExchange> condition) {
		this.when = condition;
		return this;
	}

	/** Limits the route to requests that meet a {@link Condition}. */
	public Route when(String condition) {
		return when(Condition.of(condition));
	}

	/** Overrides specificity: the lower order wins. The default is 0. */
	public Route order(int order) {
		this.order = order;
		return this;
	}

	/** Chooses the port on which the route, and any children, are served. */
	public Route listener(Listener listener) {
		this.listener = listener;
		return this;
	}

	/** Adds a policy. It replaces an inherited one of the same name. */
	public Route policy(Policy policy) {
		this.policies.add(policy);
		return this;
	}

	/** Drops inherited policies by name. */
	public Route without(String... policyNames) {
		this.without.addAll(List.of(policyNames));
		return this;
	}

	/** Adds a value for policies to read. */
	public Route metadata(String key, Object value) {
		this.metadata.put(key, value);
		return this;
	}

	/** Switches the route, and any children, on or off. */
	public Route enabled(boolean enabled) {
		this.enabled = enabled;
		return this;
	}

	/** Adds children, which makes this route a scope. */
	public Route routes(Route... children) {
		this.routes.addAll(List.of(children));
		return this;
	}

	/**
	 * Adds a child for each operation of a document. A child that is given as well adds
	 * to the operation that has its id.
	 */
	public Route openapi(OpenApiSpec openapi) {
		this.openapi = openapi;
		return this;
	}

	/** Sets the upstream. */
	public Route to(Upstream upstream) {
		this.upstream = upstream;
		return this;
	}

	/**
	 * Sets the upstream to a URL, or to the name of an entry in {@code stoma.upstreams}.
	 */
	public Route to(String urlOrName) {
		return to(urlOrName.contains("://") ? Upstream.url(urlOrName) : Upstream.named(urlOrName));
	}

	/** Answers in process. */
	public Route handle(Upstream handler) {
		return to(handler);
	}

	/** The id, if one was given. */
	public @Nullable String getId() {
		return this.id;
	}

	/** The route's own path patterns. */
	public List<String> getPaths() {
		return this.paths;
	}

	/** The route's own methods. */
	public List<String> getMethods() {
		return List.copyOf(this.methods);
	}

	/** The route's own hosts. */
	public List<String> getHosts() {
		return List.copyOf(this.hosts);
	}

	/** The route's own condition. */
	public @Nullable Predicate<GatewayExchange> getWhen() {
		return this.when;
	}

	/** The order, if one was given. */
	public @Nullable Integer getOrder() {
		return this.order;
	}

	/** The route's own policies. */
	public List<Policy> getPolicies() {
		return List.copyOf(this.policies);
	}

	/** The names of the inherited policies that are dropped. */
	public List<String> getWithout() {
		return List.copyOf(this.without);
	}

	/** The route's own metadata. */
	public Map<String, Object> getMetadata() {
		return Collections.unmodifiableMap(this.metadata);
	}

	/** Whether the route is switched on. */
	public boolean isEnabled() {
		return this.enabled;
	}

	/** The children. */
	public List<Route> getRoutes() {
		return List.copyOf(this.routes);
	}

	/** The document that gives the route its children, if there is one. */
	public @Nullable OpenApiSpec getOpenapi() {
		return this.openapi;
	}

	/** The route's own upstream. */
	public @Nullable Upstream getUpstream() {
		return this.upstream;
	}

	/** The listener, if one was given. */
	public @Nullable Listener getListener() {
		return this.listener;
	}

	/** The ports on which a route can be served. */
	public enum Listener {

		/** {@code server.port}, the default. */
		MAIN,

		/** Actuator's own port, {@code management.server.port}. */
		MANAGEMENT

	}

}
