package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.OpenApiSpec;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.openapi.Api;
import dev.stoma.internal.openapi.ApiOperation;
import dev.stoma.internal.openapi.ExamplePolicy;
import dev.stoma.internal.openapi.SecurityPolicy;
import dev.stoma.internal.openapi.UndocumentedPolicy;
import dev.stoma.internal.openapi.ValidationPolicy;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.options.Suggestions;

import org.springframework.util.unit.DataSize;

/**
 * The children of one {@code openapi} scope: a route for each operation, and two that
 * refuse the rest.
 */
final class OperationRoutes {

	private static final List<String> GENERATED = List.of(SecurityPolicy.TYPE, ValidationPolicy.TYPE,
			ExamplePolicy.TYPE);

	private final Route scope;

	private final OpenApiSpec options;

	private final ScopeSetting setting;

	private final Api api;

	private final Map<String, Policy> schemes;

	private final FaultReporter reporter;

	private final Map<String, Route> written = new HashMap<>();

	/** Operations with the same demands share a policy. */
	private final Map<Object, Policy> security = new HashMap<>();

	/** By each scheme that is in use and not mapped, one operation that uses it. */
	private final Map<String, String> unmapped = new LinkedHashMap<>();

	OperationRoutes(Route scope, OpenApiSpec options, ScopeSetting setting, Api api, Map<String, Policy> schemes,
			FaultReporter reporter) {
		this.scope = scope;
		this.options = options;
		this.setting = setting;
		this.api = api;
		this.schemes = schemes;
		this.reporter = reporter;
	}

	/**
	 * @param closesPrefix whether this scope refuses the unknown paths under its prefix
	 */
	List<Route> make(boolean closesPrefix) {
		this.scope.getRoutes().forEach(this::noteWritten);
		Map<String, List<ApiOperation>> byShape = new LinkedHashMap<>();
		this.api.operations()
			.values()
			.forEach((operation) -> byShape.computeIfAbsent(operation.template().shape(), (shape) -> new ArrayList<>())
				.add(operation));
		if (byShape.isEmpty()) {
			this.reporter.warn("The document has no operations under 'paths', so every request gets 404");
		}
		if (!this.reporter.check(
				this.setting.upstream() != null || this.options.isMock() || this.setting.hasPolicies()
						|| served().allMatch((operation) -> this.written.containsKey(operation.name())),
				"upstream",
				"The operations need an upstream. Give one, or answer from the document with 'mock: true' under 'openapi'")) {
			return List.of();
		}
		List<Route> routes = new ArrayList<>();
		for (List<ApiOperation> alike : byShape.values()) {
			for (ApiOperation operation : alike) {
				List<ApiOperation> variants = variants(operation, alike);
				if (variants.get(0) == operation) {
					routes.add(route(variants, alike));
				}
				else {
					this.reporter
						.check(operation.security()
							.equals(variants.get(0).security()) && !this.written.containsKey(operation.name()),
								"openapi.document",
								"No request can tell '" + operation.name() + "' from '" + variants
									.get(0)
									.name()
										+ "', since only a fragment, a query or a variable's name parts their paths. Give them the same security, and a child only to the first, or disable one");
				}
			}
		}
		this.unmapped.forEach((scheme, operation) -> this.reporter.reject("openapi.security",
				"The scheme '" + scheme + "', which '" + operation
						+ "' asks for, is not mapped. Name the definition that checks it, as in security: {" + scheme
						+ ": customer}, or write 'upstream' to leave it to the upstream"));
		if (this.setting.methods().isEmpty()) {
			routes.add(otherMethods("405", byShape.values()));
		}
		// A route that is limited to methods would tie with their operations, so each
		// gets the paths that lack it.
		for (String method : this.setting.methods()) {
			routes.add(otherMethods("405-" + method,
					byShape.values().stream().filter((alike) -> !allowed(alike).contains(method)).toList())
				.methods(method));
		}
		if (closesPrefix) {
			routes.add(refusing("404", List.of("/**"), Map.of()));
		}
		return routes;
	}

	private void noteWritten(Route child) {
		String name = RouteIds.of("", child);
		FaultReporter own = this.reporter.faults().reporter(RouteIds.of(this.setting.id(), child), null, child);
		if (!this.api.operations().containsKey(name)) {
			own.reject("", "The document has no operation of this name. "
					+ Suggestions.remedy(name, this.api.operations().keySet()));
		}
		own.check(this.written.put(name, child) == null, "", "Two routes have this id. Join them");
		own.check(child.getPaths().isEmpty(), "path", "The document gives the operation its path. Remove this");
		own.check(child.getMethods().isEmpty(), "methods", "The document gives the operation its method. Remove this");
		own.check(child.getRoutes().isEmpty() && child.getOpenapi() == null, "routes",
				"An operation cannot be a scope. Remove its 'routes' or 'openapi'");
	}

	private Stream<ApiOperation> served() {
		return this.api.operations().values().stream().filter(this::isServed);
	}

	private boolean isServed(ApiOperation operation) {
		Route own = this.written.get(operation.name());
		return (own == null || own.isEnabled())
				&& (this.setting.methods().isEmpty() || this.setting.methods().contains(operation.method()));
	}

	/**
	 * Authors describe one operation several times, as /a and /a#other, or as /{id} and
	 * /{slug}. The first then takes the requests of all.
	 */
	private List<ApiOperation> variants(ApiOperation operation, List<ApiOperation> alike) {
		return !isServed(operation) ? List.of(operation)
				: alike.stream()
					.filter((other) -> isServed(other) && other.method().equals(operation.method())
							&& other.template().isVariantOf(operation.template()))
					.toList();
	}

	/**
	 * One that is not served is still made, since its policies say which headers its
	 * upstream believes.
	 */
	private Route route(List<ApiOperation> variants, List<ApiOperation> alike) {
		ApiOperation operation = variants.get(0);
		Route own = this.written.getOrDefault(operation.name(), Route.path().id(operation.name()));
		boolean served = isServed(operation);
		List<String> without = own.getWithout();
		Route route = RouteCopies
			.of(own, served ? List.of(operation.template().pattern()) : List.of(),
					without.stream().filter((name) -> !GENERATED.contains(name)).toList())
			.methods(operation.method())
			.enabled(served);
		if (operation.template().hasUnroutedParts() && alike.stream()
			.anyMatch((other) -> !variants.contains(other) && other.method().equals(operation.method()))) {
			Predicate<GatewayExchange> fits = (exchange) -> operation.template().fitsClosely(exchange.request().path());
			route.when((own.getWhen() != null) ? fits.and(own.getWhen()) : fits);
		}
		Map<String, Policy> generated = policies(variants, own);
		without.stream()
			.filter((name) -> GENERATED.contains(name) && generated.remove(name) == null)
			.forEach((name) -> this.reporter.faults()
				.reporter(RouteIds.of(this.setting.id(), own), null, own)
				.reject("without", "The operation has no policy named '" + name + "'. Remove it here"));
		if (served && generated.containsKey(SecurityPolicy.TYPE)) {
			operation.schemes()
				.filter((scheme) -> !this.options.getSecurity().containsKey(scheme))
				.forEach((scheme) -> this.unmapped.putIfAbsent(scheme, operation.name()));
		}
		// The mock comes last, so that a policy of the operation's own can answer first.
		Policy mock = generated.remove(ExamplePolicy.TYPE);
		Stream.of(generated.values().stream(), own.getPolicies().stream(), Stream.ofNullable(mock))
			.flatMap(Function.identity())
			.forEach(route::policy);
		Faults faults = this.reporter.faults();
		faults.locate(route,
				(option) -> Objects.requireNonNullElseGet(faults.location(own, option), operation.node()::place));
		return route;
	}

	private Map<String, Policy> policies(List<ApiOperation> variants, Route own) {
		ApiOperation operation = variants.get(0);
		Map<String, Policy> policies = new LinkedHashMap<>();
		if (operation.schemes().findAny().isPresent()) {
			policies.put(SecurityPolicy.TYPE, this.security.computeIfAbsent(operation.security(),
					(demands) -> this.api.security(operation, this.schemes)));
		}
		if (this.options.getValidate() != OpenApiSpec.Validation.NONE) {
			policies.put(ValidationPolicy.TYPE,
					this.api.validation(variants, this.options.getValidate() == OpenApiSpec.Validation.LOG,
							Objects.requireNonNullElse(this.options.getMaxBodySize(), DataSize.ofMegabytes(1))));
		}
		if (this.options.isMock() && own.getUpstream() == null) {
			policies.put(ExamplePolicy.TYPE, this.api.mock(operation));
		}
		policies.values().forEach(this::locate);
		return policies;
	}

	/**
	 * A route with every path and any method, which loses to an operation on the same
	 * path and beats one on a wider path.
	 */
	private Route otherMethods(String id, Collection<List<ApiOperation>> byShape) {
		List<String> patterns = new ArrayList<>();
		Map<String, List<String>> methods = new HashMap<>();
		for (List<ApiOperation> alike : byShape) {
			String pattern = alike.get(0).template().pattern();
			List<String> allowed = allowed(alike);
			try {
				this.setting.prefixes()
					.forEach((prefix) -> methods.put(PathShape.parse(prefix + pattern).toString(), allowed));
				patterns.add(pattern);
			}
			catch (IllegalArgumentException ex) {
				// The operation's own route reports it.
			}
		}
		return refusing(id, patterns, methods).enabled(!patterns.isEmpty());
	}

	private List<String> allowed(List<ApiOperation> alike) {
		return alike.stream()
			.filter(this::isServed)
			.map(ApiOperation::method)
			.flatMap((method) -> method.equals("GET") ? Stream.of("GET", "HEAD") : Stream.of(method))
			.distinct()
			.toList();
	}

	private Route refusing(String id, List<String> patterns, Map<String, List<String>> methods) {
		UndocumentedPolicy policy = new UndocumentedPolicy(methods);
		Route route = Route.path(patterns.toArray(String[]::new)).id(id).policy(policy);
		locate(policy);
		locate(route);
		// It keeps the scope's upstream, by which the gateway knows what server it
		// guards.
		return (this.setting.upstream() != null) ? route : route.handle(policy::refuse);
	}

	private void locate(Object generated) {
		Faults faults = this.reporter.faults();
		Route declared = this.scope;
		faults.locate(generated, (option) -> faults.location(declared, "openapi"));
	}

}
