package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.fault.Fault;

/** The {@code stoma} section for one combination of documents. */
final class GatewaySection {

	private final Remarks general = new Remarks("");

	private final Map<String, Object> settings = Values.map("edition", 2);

	private final List<DraftRoute> routes;

	private final Setting addedProperties;

	private final List<DraftPolicy> shared;

	/**
	 * @param gateway Spring Cloud Gateway's properties
	 * @param properties the application's others
	 */
	GatewaySection(Setting gateway, Setting properties) {
		ResilienceFilters resilience = new ResilienceFilters(gateway, properties);
		this.routes = new RouteConverter(gateway, properties, resilience, this.general).convert();
		this.addedProperties = resilience.addedProperties;
		if (resilience.usesRedis()) {
			this.settings.put("store", "redis");
		}
		List<String> proxies = ClientSettings.trustedProxies(gateway.at("trusted-proxies"), this.general);
		if (!proxies.isEmpty()) {
			this.settings.put("trusted-proxies", proxies);
			this.routes.stream()
				.filter((route) -> route.conditions.toString().contains("ipIn("))
				.forEach((route) -> route.remarks
					.note("Behind a trusted proxy, ipIn() tests the client's address. RemoteAddr tested the proxy's"));
		}
		this.settings.put("upstream-defaults",
				ClientSettings.upstreamDefaults(gateway.at("httpclient"), properties, this.general));
		reportTheRest(gateway, properties);
		RouteOrder.leaveHeadToLaterRoutes(this.routes);
		RouteOrder.assign(this.routes);
		disableFaultyRoutes(new Setting().overlay(properties).overlay(this.addedProperties));
		this.shared = SharedPolicies.extract(this.routes);
		closeDisabledRoutes();
	}

	private void reportTheRest(Setting gateway, Setting properties) {
		if (!gateway.at("enabled").text("true").equalsIgnoreCase("true")) {
			this.settings.put("enabled", gateway.at("enabled").toPlain());
		}
		if (this.routes.isEmpty()) {
			// They are converted with the routes of a profile.
			gateway.at("default-filters").takeUnread("");
		}
		Setting locator = gateway.at("discovery.locator");
		if (!locator.at("enabled").text("false").equalsIgnoreCase("false")) {
			this.general.gap(
					"discovery.locator gave every registered service a route. Name the services to expose in stoma.discovery, with path: /");
		}
		locator.takeUnread("");
		for (String mvc : List.of("mvc", "server.webmvc")) {
			if (!gateway.at(mvc).takeUnread("").isEmpty()) {
				this.general.gap("spring.cloud.gateway." + mvc
						+ " is for the servlet gateway, whose predicates and filters differ. Only the WebFlux gateway is converted");
			}
		}
		if (!properties.at("spring.webflux.base-path").text("").isEmpty()) {
			this.routes.forEach((route) -> route.disable(
					"Spring Cloud Gateway forwards paths with spring.webflux.base-path, and Stoma without it. Check the route's paths",
					false));
		}
		if (properties.at("spring.security").exists()) {
			this.general.gap(
					"Spring Security guards these routes from Java code. Keep it in the application, or add authentication policies: the standalone gateway has none of it");
		}
		if (properties.at("spring.config.import").exists()) {
			this.general.note(
					"What spring.config.import brings was not read. If it has gateway settings, convert those files together with this one");
		}
		if (properties.at("spring.redis").exists() && this.settings.containsKey("store")) {
			this.general.gap("Spring Boot 3 no longer reads spring.redis. Rename it to spring.data.redis");
		}
		gateway.takeUnread("")
			.forEach((name) -> this.general.gap("The setting '" + name + "' has no equivalent, or nothing uses it"));
	}

	/** One fault can hide another, so it loads until none is left that it can act on. */
	private void disableFaultyRoutes(Setting properties) {
		for (boolean changed = true; changed;) {
			Set<DraftRoute> enabled = this.routes.stream().filter((route) -> route.enabled).collect(Collectors.toSet());
			Set<DraftRoute> unreadable = this.routes.stream()
				.filter((route) -> route.unreadable)
				.collect(Collectors.toSet());
			changed = false;
			for (Fault fault : OutputCheck.faults(toYaml(List.of()), properties)) {
				String problem = new Fault(null, fault.policy(), fault.option(), null, fault.problem()).toString();
				DraftRoute route = this.routes.stream()
					.filter((candidate) -> candidate.id.equals(fault.route()))
					.findFirst()
					.orElse(null);
				if (route == null || unreadable.contains(route)) {
					this.general.gap("The result does not start: " + problem);
				}
				else if (enabled.contains(route)) {
					route.disable("The result is faulty: " + problem,
							fault.policy() != null || String.valueOf(fault.option()).startsWith("upstream"));
					changed = true;
				}
				else {
					route.remarks.gap(
							"Its condition, policies and upstream are left out, because the file would not load with them: "
									+ problem);
					route.unreadable = true;
					route.closable &= !"when".equals(fault.option());
					changed = true;
				}
			}
		}
	}

	/**
	 * A disabled route's requests would go to a later route, past whatever guarded them.
	 */
	private void closeDisabledRoutes() {
		List<DraftRoute> open = new ArrayList<>();
		for (int i = this.routes.size() - 1; i >= 0; i--) {
			DraftRoute route = this.routes.get(i);
			if (route.enabled) {
				open.add(route);
			}
			else if (route.closable && open.stream().anyMatch((later) -> RouteOrder.overlap(route, later))) {
				DraftRoute closing = route.sameMatch(RouteConverter.unique(route.id + "-closed", this.routes));
				closing.order = route.order;
				closing.policies.add(new DraftPolicy("mock", "status", 503, "allow-in-production", true));
				closing.remarks.note("It keeps the requests of route '" + route.id
						+ "' from later routes. Remove it when you enable that one");
				this.routes.add(i + 1, closing);
			}
		}
	}

	Map<String, Object> toYaml() {
		return toYaml(this.shared);
	}

	private Map<String, Object> toYaml(List<DraftPolicy> shared) {
		Map<String, Object> yaml = new LinkedHashMap<>(this.settings);
		if (!shared.isEmpty()) {
			yaml.put("policies", DraftPolicy.toYaml(shared, List.of()));
		}
		Map<String, Object> routes = new LinkedHashMap<>();
		this.routes.forEach((route) -> routes.put(route.id, new YamlWriter.Commented(
				route.remarks.all().stream().map(Remark::comment).distinct().toList(), route.toYaml(shared))));
		if (!routes.isEmpty()) {
			yaml.put("routes", routes);
		}
		return yaml;
	}

	Setting addedProperties() {
		return this.addedProperties;
	}

	Remarks general() {
		return this.general;
	}

	List<Remark> remarks() {
		return Stream
			.concat(this.general.all().stream(), this.routes.stream().flatMap((route) -> route.remarks.all().stream()))
			.toList();
	}

}
