package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Converts the list of routes. */
final class RouteConverter {

	private final Setting gateway;

	private final Setting properties;

	private final ResilienceFilters resilience;

	private final Filters filters;

	private final UriConverter uris;

	private final CorsRules cors;

	RouteConverter(Setting gateway, Setting properties, ResilienceFilters resilience, Remarks general) {
		this.gateway = gateway;
		this.properties = properties;
		this.resilience = resilience;
		this.filters = new Filters(gateway, resilience);
		this.uris = new UriConverter(properties, general);
		this.cors = new CorsRules(gateway.at("globalcors"), general);
	}

	/** The routes, in the order in which they are tried in SCG. */
	List<DraftRoute> convert() {
		List<DraftRoute> routes = new ArrayList<>();
		List<DraftRoute> switchedOff = new ArrayList<>();
		for (Setting item : this.gateway.at("routes").items()) {
			Setting written = expanded(item);
			String id = PlaceholderText.resolve(written.at("id").text("route-" + (routes.size() + 1)), this.properties);
			DraftRoute route = new DraftRoute(unique(id, routes));
			routes.add(route);
			boolean enabled = isEnabled(written, route);
			convert(written, route);
			if (!enabled) {
				route.enabled = false;
				route.closable = false;
				route.weightGroup = null;
				switchedOff.add(route);
			}
		}
		routes.sort(Comparator.comparingInt((route) -> route.order));
		this.resilience.linkFallbacks(routes.stream().filter((route) -> !switchedOff.contains(route)).toList());
		routes.forEach(this.cors::applyTo);
		WeightGroups.merge(routes);
		return routes;
	}

	static String unique(String wanted, List<DraftRoute> routes) {
		Set<String> taken = routes.stream().map((route) -> route.id).collect(Collectors.toSet());
		String id = wanted;
		for (int i = 2; taken.contains(id); i++) {
			id = wanted + "-" + i;
		}
		return id;
	}

	/** A route may be the text {@code id=uri,Predicate,...}. */
	private static Setting expanded(Setting route) {
		String[] text = route.text("").split("=", 2);
		if (text.length < 2) {
			return route;
		}
		Setting expanded = new Setting();
		expanded.put("id", text[0]);
		List<String> parts = PlaceholderText.split(text[1]);
		for (int i = 0; i < parts.size(); i++) {
			expanded.put((i == 0) ? "uri" : "predicates[" + (i - 1) + "]", parts.get(i));
		}
		return expanded;
	}

	private boolean isEnabled(Setting written, DraftRoute route) {
		String text = written.at("enabled").text("true");
		if (PlaceholderText.isIn(text)) {
			route.remarks.note("Whether it is enabled was settled by the value that " + text + " has in the file");
		}
		return PlaceholderText.resolve(text, this.properties).equalsIgnoreCase("true");
	}

	private void convert(Setting written, DraftRoute route) {
		attempt("Its order", false, route, () -> {
			Definition order = new Definition(Setting.of("The order"), this.properties, route.remarks);
			route.order = Integer.parseInt(order.fixed(written.at("order").text("0")));
		});
		List<Setting> predicates = written.at("predicates").items();
		if (predicates.isEmpty()) {
			route.disable("It has no predicates, which Spring Cloud Gateway refuses", false);
		}
		predicates.forEach((predicate) -> convert(predicate, false, route));
		if (route.paths.isEmpty()) {
			route.paths.add("/**");
		}
		attempt("Its uri", true, route, () -> this.uris.begin(written.at("uri").text(""), route));
		List<Setting> defaults = this.gateway.at("default-filters").items();
		List<Setting> own = written.at("filters").items();
		// In SCG, both lists are numbered from 1 and then sorted together.
		for (int i = 0; i < Math.max(defaults.size(), own.size()); i++) {
			route.inDefaults = true;
			defaults.stream().skip(i).limit(1).forEach((filter) -> convert(filter, true, route));
			route.inDefaults = false;
			own.stream().skip(i).limit(1).forEach((filter) -> convert(filter, true, route));
		}
		route.inDefaults = true;
		this.resilience.cacheByDefault(route);
		this.uris.end(route);
		metadata(written.at("metadata"), route);
		for (String unread : written.takeUnread("")) {
			route.disable("The key '" + unread + "' is unknown", true);
		}
	}

	private void convert(Setting written, boolean filter, DraftRoute route) {
		Definition definition = new Definition(written, this.properties, route.remarks);
		attempt((filter ? "The filter " : "The predicate ") + definition.name, filter, route, () -> {
			if (filter) {
				this.filters.convert(definition, route);
			}
			else {
				Predicates.convert(definition, route);
			}
			definition.reportUnread();
		});
	}

	private static void attempt(String part, boolean matchKnown, DraftRoute route, Runnable conversion) {
		try {
			conversion.run();
		}
		catch (IllegalArgumentException ex) {
			route.disable(
					part + ": " + ((ex instanceof NumberFormatException) ? "It is not a number" : ex.getMessage()),
					matchKnown);
		}
	}

	private void metadata(Setting metadata, DraftRoute route) {
		metadata.children().forEach((key, value) -> {
			switch (key) {
				case "cors" -> this.cors.add(route.paths.get(0), value, route);
				case "response-timeout", "connect-timeout" -> timeout(key, value.text(""), route);
				default -> route.metadata.put(key, value.toPlain());
			}
		});
	}

	private void timeout(String key, String millis, DraftRoute route) {
		String value = PlaceholderText.resolve(millis, this.properties);
		if (!value.matches("-?\\d+") && !PlaceholderText.isIn(value)) {
			route.remarks
				.note("Its " + key + " is dropped, because Spring Cloud Gateway takes only a number of milliseconds");
		}
		else if (route.upstream.containsKey("url")) {
			route.upstream.put(key, value.startsWith("-") ? ClientSettings.NO_LIMIT : millis + "ms");
		}
	}

}
