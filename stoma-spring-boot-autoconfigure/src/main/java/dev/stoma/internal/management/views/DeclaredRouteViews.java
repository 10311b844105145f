package dev.stoma.internal.management.views;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

import dev.stoma.OpenApiSpec;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Route;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ObjectUtils;

/**
 * A declared route in the shape that a file gives it, with everything that may be secret
 * hidden.
 */
public record DeclaredRouteViews(OptionViews options) {

	public Map<String, Object> document(Route route) {
		Map<String, Object> view = new LinkedHashMap<>();
		put(view, "path", (route.getPaths().size() == 1) ? route.getPaths().get(0) : route.getPaths());
		put(view, "methods", route.getMethods());
		put(view, "hosts", route.getHosts());
		put(view, "when", RouteViews.condition(route.getWhen()));
		put(view, "order", route.getOrder());
		put(view, "listener",
				(route.getListener() != null) ? route.getListener().name().toLowerCase(Locale.ROOT) : null);
		put(view, "enabled", route.isEnabled() ? null : false);
		put(view, "openapi", (route.getOpenapi() != null) ? openapi(route.getOpenapi()) : null);
		put(view, "without", route.getWithout());
		put(view, "policies", route.getPolicies().stream().map(this::policy).toList());
		put(view, "upstream",
				(route.getUpstream() != null) ? this.options.ofValue("upstream", route.getUpstream()) : null);
		put(view, "metadata", this.options.ofValue("metadata", route.getMetadata()));
		Map<String, Object> children = new LinkedHashMap<>();
		route.getRoutes()
			.forEach((child) -> children
				.put(Objects.requireNonNullElse(child.getId(), String.join(",", child.getPaths())), document(child)));
		put(view, "routes", children);
		return view;
	}

	/**
	 * A scheme is often named for its key or token, which would hide the name of its
	 * policy.
	 */
	private Object openapi(OpenApiSpec openapi) {
		Map<String, Object> view = new LinkedHashMap<>();
		if (this.options.ofValue("openapi", openapi) instanceof Map<?, ?> fields) {
			fields.forEach((name, value) -> put(view, String.valueOf(name), value));
		}
		put(view, "security", openapi.getSecurity());
		return view;
	}

	private Object policy(Policy policy) {
		PolicyDeclaration declaration = PolicyDeclaration.of(policy);
		Object bare = this.options.ofValue("policy", declaration.getPolicy());
		Map<String, Object> view = new LinkedHashMap<>();
		if (bare instanceof Map<?, ?> fields) {
			fields.forEach((name, value) -> put(view, String.valueOf(name), value));
		}
		else {
			put(view, "type", bare);
		}
		put(view, "name", declaration.getName());
		put(view, "priority", declaration.getPriority());
		put(view, "enabled", declaration.isEnabled() ? null : false);
		put(view, "when", RouteViews.condition(declaration.getWhen()));
		put(view, "skip", RouteViews.condition(declaration.getSkip()));
		return (view.size() == 1) ? view.values().iterator().next() : view;
	}

	private static void put(Map<String, Object> view, String name, @Nullable Object value) {
		if (value != null && !ObjectUtils.isEmpty(value)) {
			view.put(name, value);
		}
	}

}
