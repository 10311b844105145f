package dev.stoma.internal.assembly;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.OpenApiSpec;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Route;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.openapi.Api;
import dev.stoma.internal.openapi.ApiOperation;
import dev.stoma.internal.openapi.ServedApi;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ResourceLoader;

/**
 * Replaces each route that has {@code openapi} with the scope that its document stands
 * for.
 */
final class OpenApiScopes {

	private final GatewayModel model;

	private final ResourceLoader loader;

	private final RouteTableResources tableResources;

	private final UpstreamAssembler upstreams;

	private final Function<Policy, @Nullable AssembledPolicy> assemble;

	/**
	 * Where a scope already refuses unknown paths. Several documents may share a prefix.
	 */
	private final Set<List<Object>> closed = new HashSet<>();

	/**
	 * @param assemble assembles a named policy; null if it is disabled
	 */
	OpenApiScopes(GatewayModel model, ResourceLoader loader, RouteTableResources tableResources,
			UpstreamAssembler upstreams, Function<Policy, @Nullable AssembledPolicy> assemble) {
		this.model = model;
		this.loader = loader;
		this.tableResources = tableResources;
		this.upstreams = upstreams;
		this.assemble = assemble;
	}

	void expand() {
		ScopeSetting gateway = ScopeSetting.of(this.model);
		this.model.routes.replaceAll((route) -> {
			Route expanded = expand(route, gateway);
			if (expanded != route) {
				this.model.unexpanded.put(expanded, route);
			}
			return expanded;
		});
	}

	/** A bean is the same route on every load, so what changes is a copy. */
	private Route expand(Route route, ScopeSetting outer) {
		if (!route.isEnabled() || (route.getOpenapi() == null && route.getRoutes().isEmpty())) {
			return route;
		}
		ScopeSetting setting = outer.enter(route);
		OpenApiSpec options = route.getOpenapi();
		List<Route> children = (options != null) ? operations(route, options, setting)
				: route.getRoutes().stream().map((child) -> expand(child, setting)).toList();
		if (options == null && children.equals(route.getRoutes())) {
			return route;
		}
		Route scope = RouteCopies.of(route, route.getPaths(), route.getWithout())
			.methods(route.getMethods().toArray(String[]::new))
			.routes(children.toArray(Route[]::new));
		route.getPolicies().forEach(scope::policy);
		this.model.faults.locate(scope, (option) -> this.model.faults.location(route, option));
		// Without its children a scope would be served as a route.
		return children.isEmpty() ? Route.path().id(RouteIds.of("", route)).enabled(false) : scope;
	}

	private List<Route> operations(Route route, OpenApiSpec options, ScopeSetting setting) {
		FaultReporter reporter = this.model.faults.reporter(setting.id(), null, route);
		boolean validated = options.getValidate() != OpenApiSpec.Validation.NONE;
		if (options.getMaxBodySize() != null) {
			OptionChecks.bufferSize(reporter::check, "openapi.max-body-size", options.getMaxBodySize());
			reporter.doubtUnless(validated, "openapi.max-body-size",
					"Has no effect with 'validate: none'. Remove it, or limit bodies with request-limit");
		}
		String location = Objects.requireNonNullElse(options.getDocument(), "");
		if (!reporter.check(!location.isBlank(), "openapi.document",
				"Give the document's location, such as file:pets.yaml or classpath:pets.yaml")) {
			return List.of();
		}
		Api.Source source = new Api.Source(location, validated, options.isMock());
		Api api = reporter.attempt("openapi.document", () -> this.tableResources.keep(source, Api::isUpToDate,
				() -> new Api(source, this.loader, this.model.onFileRead)));
		if (api == null) {
			return List.of();
		}
		api.faults()
			.forEach((fault) -> this.model.faults
				.add(new Fault(setting.id(), null, "openapi.document", fault.place(), fault.getMessage())));
		Map<String, Policy> schemes = api.faults().isEmpty() ? schemes(api, options, reporter) : null;
		if (schemes == null) {
			return List.of();
		}
		OperationRoutes operations = new OperationRoutes(route, options, setting, api, schemes, reporter);
		List<Route> children = operations.make(this.closed.add(setting.matching()));
		Set<String> servers = Stream
			.concat(Stream.ofNullable(setting.upstream()),
					children.stream().flatMap((child) -> Stream.ofNullable(child.getUpstream())))
			.flatMap((upstream) -> this.upstreams.profile(upstream).servers().stream())
			.filter(String.class::isInstance)
			.map(String::valueOf)
			.collect(Collectors.toSet());
		// An operation that has moved to Actuator's port is not for the scope's clients.
		Set<String> served = children.stream()
			.filter((child) -> child.isEnabled()
					&& (child.getListener() == null || child.getListener() == setting.listener()))
			.map((child) -> RouteIds.of("", child))
			.filter(api.operations()::containsKey)
			.collect(Collectors.toSet());
		this.model.apis.add(new ServedApi(setting.id(), setting.prefixes().get(0), setting.hosts(), setting.listener(),
				api, served, servers));
		return children;
	}

	/** The policy for each scheme that the gateway checks; null if there are faults. */
	private @Nullable Map<String, Policy> schemes(Api api, OpenApiSpec options, FaultReporter reporter) {
		int before = this.model.faults.count();
		Set<String> used = api.operations()
			.values()
			.stream()
			.flatMap(ApiOperation::schemes)
			.collect(Collectors.toSet());
		Map<String, Policy> references = new HashMap<>();
		Map<String, Policy> schemes = new HashMap<>();
		options.getSecurity().forEach((scheme, written) -> {
			String option = "openapi.security." + scheme;
			String name = written.strip();
			if (reporter.check(api.schemeNames().contains(scheme), option,
					"The document has no such security scheme. " + Suggestions.remedy(scheme, api.schemeNames()))) {
				reporter.doubtUnless(used.contains(scheme), option,
						"No operation asks for this scheme, so it is never checked. Add it to the document's 'security', or remove it here");
			}
			if (!name.equals("upstream") && isAuthenticator(name, option, reporter)) {
				schemes.put(scheme, references.computeIfAbsent(name, PolicyReference::new));
			}
		});
		return (this.model.faults.count() == before) ? schemes : null;
	}

	private boolean isAuthenticator(String name, String option, FaultReporter reporter) {
		List<String> known = Stream.concat(this.model.namedPolicies.keySet().stream(), Stream.of("upstream")).toList();
		if (!reporter.check(known.contains(name), option,
				"There is no definition or bean named '" + name + "'. " + Suggestions.remedy(name, known))) {
			return false;
		}
		AssembledPolicy policy = this.assemble.apply(new PolicyReference(name));
		if (policy == null) {
			return reporter.check(false, option, "'" + name
					+ "' is disabled, so nobody could be admitted. Enable it, or map the scheme to 'upstream'");
		}
		return reporter.check(
				policy.faulty || PolicyDeclaration.of(policy.running).getPolicy() instanceof Authenticator, option,
				"'" + name
						+ "' is not an authentication policy. Name one such as jwt-auth, api-key-auth or basic-auth");
	}

}
