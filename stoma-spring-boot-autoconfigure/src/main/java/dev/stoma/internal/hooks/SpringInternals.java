package dev.stoma.internal.hooks;

import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationContext;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;

/**
 * Recognises objects of Spring and Spring Boot that have no public type or marker.
 */
public final class SpringInternals {

	private static final String REACTOR_REQUEST = "org.springframework.http.server.reactive.ReactorServerHttpRequest";

	private static final String REACTOR_RESPONSE = "org.springframework.http.server.reactive.ReactorServerHttpResponse";

	private SpringInternals() {
	}

	/** Whether this is WebFlux's own view of a Reactor Netty request. */
	public static boolean isUndecorated(ServerHttpRequest request) {
		return request.getClass().getName().equals(REACTOR_REQUEST);
	}

	/** Whether this is WebFlux's own view of a Reactor Netty response. */
	public static boolean isUndecorated(ServerHttpResponse response) {
		return response.getClass().getName().equals(REACTOR_RESPONSE);
	}

	/** Whether this is the child context in which Actuator runs a server of its own. */
	public static boolean isManagementContext(@Nullable ApplicationContext context) {
		return context != null && context.getParent() != null
				&& String.valueOf(context.getId()).endsWith(":management");
	}

	/** Whether Boot loaded this source from a file such as {@code application.yml}. */
	public static boolean isConfigFile(PropertySource<?> source) {
		return source instanceof EnumerablePropertySource && source.getName().startsWith("Config resource '");
	}

	/**
	 * Whether Boot limits the path patterns of the {@code http.server.requests} meter.
	 */
	public static boolean limitsUriTags(ApplicationContext context) {
		return context.containsBean("metricsHttpServerUriTagFilter");
	}

}
