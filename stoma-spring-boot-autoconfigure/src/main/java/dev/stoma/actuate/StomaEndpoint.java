package dev.stoma.actuate;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

import dev.stoma.GatewayException;
import dev.stoma.PolicyFactory;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.management.views.OptionViews;
import dev.stoma.internal.management.views.RouteViews;
import dev.stoma.internal.management.views.RoutingExplanation;
import dev.stoma.internal.management.views.StateOperations;
import dev.stoma.internal.management.views.TrialRequest;
import dev.stoma.internal.support.message.SyntheticRequest;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.annotation.DeleteOperation;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.core.env.Environment;

/**
 * Shows routes and circuits, explains requests, purges the cache and reloads. It is
 * read-only unless {@code management.endpoint.stoma.access} says otherwise. The API is
 * its HTTP interface; the class is public so that security rules can name it.
 */
@WebEndpoint(id = "stoma", defaultAccess = Access.READ_ONLY)
public final class StomaEndpoint {

	// Actuator runs these operations off the event loop. In Boot 3 it takes only Spring's
	// own annotation, and not JSpecify's, to mean that a parameter is optional.

	private final GatewayEngine engine;

	private final ConfigurableListableBeanFactory beans;

	private final StateOperations state;

	StomaEndpoint(GatewayEngine engine, ConfigurableListableBeanFactory beans) {
		this.engine = engine;
		this.beans = beans;
		this.state = new StateOperations(beans, engine);
	}

	@ReadOperation
	Map<String, Object> summary() {
		Map<String, Object> summary = new LinkedHashMap<>();
		summary.put("name", this.engine.name());
		summary.put("routeCount", this.engine.routes().size());
		summary.put("policyTypes", RouteViews.policyTypes(this.beans.getBeanProvider(PolicyFactory.class).stream()));
		return summary;
	}

	@ReadOperation
	WebEndpointResponse<Object> read(@Selector(match = Selector.Match.ALL_REMAINING) String[] resource,
			@org.springframework.lang.Nullable String method, @org.springframework.lang.Nullable String path,
			@org.springframework.lang.Nullable String host, @org.springframework.lang.Nullable String ip,
			@org.springframework.lang.Nullable Object header) {
		return answer(() -> switch (String.join("/", resource)) {
			case "" -> summary();
			case "routes" -> table().routes().stream().map(RouteViews::outline).toList();
			case "circuits" -> this.state.circuits();
			case "explain" -> new RoutingExplanation(table(), TrialRequest
				.of(SyntheticRequest.basePath(this.beans.getBean(Environment.class)), method, path, host, ip, header))
				.toMap();
			default -> route(nameUnder("routes", resource));
		});
	}

	@DeleteOperation
	WebEndpointResponse<Object> delete(@Selector(match = Selector.Match.ALL_REMAINING) String[] resource,
			@org.springframework.lang.Nullable Object route, @org.springframework.lang.Nullable Object key,
			@org.springframework.lang.Nullable Object glob, @org.springframework.lang.Nullable Object tag,
			@org.springframework.lang.Nullable Object all) {
		return answer(() -> {
			if (String.join("/", resource).equals("cache")) {
				return this.state.purge(route, key, glob, tag, all);
			}
			this.state.resetCircuit(nameUnder("circuits", resource));
			return null;
		});
	}

	@WriteOperation
	WebEndpointResponse<Object> write(@Selector(match = Selector.Match.ALL_REMAINING) String[] resource) {
		return answer(() -> {
			if (!String.join("/", resource).equals("reload")) {
				throw unknownResource();
			}
			try {
				this.engine.reload().block();
			}
			catch (ConfigurationException ex) {
				throw new GatewayException(400, "invalid_configuration", String.valueOf(ex.getMessage()))
					.details(ex.faults().stream().map(Object::toString).toList());
			}
			return Map.of("routeCount", this.engine.routes().size());
		});
	}

	private RouteTable table() {
		RouteTable table = this.engine.table();
		if (table == null) {
			throw new GatewayException(503, "not_started", "The gateway has not started");
		}
		return table;
	}

	private Object route(String id) {
		CompiledRoute route = table().routes()
			.stream()
			.filter((candidate) -> candidate.id().equals(id))
			.findFirst()
			.orElseThrow(() -> new GatewayException(404, "not_found", "There is no route '" + id + "'"));
		return RouteViews.detail(route, new OptionViews(this.beans));
	}

	/** The name after the collection's, which may have slashes of its own. */
	private static String nameUnder(String collection, String[] resource) {
		if (resource.length < 2 || !resource[0].equals(collection)) {
			throw unknownResource();
		}
		return String.join("/", resource).substring(collection.length() + 1);
	}

	private static GatewayException unknownResource() {
		return new GatewayException(404, "not_found", "Use GET routes, routes/{id}, circuits or explain; "
				+ "DELETE circuits/{name} or cache; or POST reload");
	}

	private static WebEndpointResponse<Object> answer(Supplier<@Nullable Object> operation) {
		try {
			Object body = operation.get();
			return (body != null) ? new WebEndpointResponse<>(body) : new WebEndpointResponse<>(204);
		}
		catch (GatewayException ex) {
			Map<String, Object> body = new LinkedHashMap<>();
			body.put("error", ex.code());
			body.put("message", ex.getMessage());
			body.put("statusCode", ex.status());
			if (ex.details() != null) {
				body.put("details", ex.details());
			}
			return new WebEndpointResponse<>(body, ex.status());
		}
	}

}
