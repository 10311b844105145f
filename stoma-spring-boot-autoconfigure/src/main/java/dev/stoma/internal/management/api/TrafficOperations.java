package dev.stoma.internal.management.api;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToLongFunction;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.observe.RouteTraffic;
import dev.stoma.internal.observe.TrafficSeries;
import dev.stoma.internal.upstream.AddressStatus;
import org.jspecify.annotations.Nullable;

/** Recent figures and the health of addresses, as this gateway sees them. */
record TrafficOperations(ManagedGateway gateway) {

	private static final int TOP_ROUTES = 10;

	private static final int MAX_ROUTES_NAMED = 20;

	List<Operation> operations() {
		return List.of(Operation.get("traffic", this::traffic, "route"),
				Operation.get("upstreams", this::upstreams, "q", "offset", "limit"));
	}

	private GatewayResponse traffic(Call call) {
		RouteTable table = this.gateway.served().table();
		long now = this.gateway.clock().millis();
		String id = call.parameter("route");
		List<CompiledRoute> routes = table.routes()
			.stream()
			.filter((route) -> id == null || route.id().equals(id))
			.toList();
		if (id != null && routes.isEmpty()) {
			throw Call.notFound("route", id);
		}
		RouteTraffic own = (id != null) ? routes.get(0).traffic() : null;
		TrafficSeries series = Objects.requireNonNullElseGet(
				(id == null) ? table.report().traffic() : (own != null) ? own.series() : null,
				() -> new TrafficSeries(Duration.ofMinutes(1), false));
		List<RouteTotal> totals = new ArrayList<>();
		for (CompiledRoute route : routes) {
			RouteTraffic traffic = route.traffic();
			if (traffic != null) {
				totals.add(new RouteTotal(route.id(), traffic.series().total(now)));
			}
		}
		return GatewayResponse.json(Views.of("now", Instant.ofEpochMilli(now), "stepSeconds", series.step().toSeconds(),
				"total", view(series.total(now)), "series", columns(series.steps(now)), "busiest",
				top(totals, TrafficSeries.Figures::requests), "failing",
				top(totals, TrafficSeries.Figures::serverErrors)));
	}

	private static Map<String, @Nullable Object> view(TrafficSeries.Figures figures) {
		return Views.of("requests", figures.requests(), "clientErrors", figures.clientErrors(), "serverErrors",
				figures.serverErrors(), "meanMs", Views.millis(figures.meanMicros()), "p50Ms",
				Views.millis(figures.percentileMicros(0.5)), "p95Ms", Views.millis(figures.percentileMicros(0.95)),
				"p99Ms", Views.millis(figures.percentileMicros(0.99)));
	}

	/** A list for each figure, which is what a chart takes. */
	private static Map<String, List<@Nullable Object>> columns(List<TrafficSeries.Figures> steps) {
		Map<String, List<@Nullable Object>> columns = new LinkedHashMap<>();
		for (TrafficSeries.Figures step : steps) {
			columns.computeIfAbsent("time", (first) -> new ArrayList<>()).add(step.start().getEpochSecond());
			view(step).forEach((name, value) -> columns.computeIfAbsent(name, (first) -> new ArrayList<>()).add(value));
		}
		return columns;
	}

	private static List<Map<String, @Nullable Object>> top(List<RouteTotal> totals,
			ToLongFunction<TrafficSeries.Figures> measure) {
		return totals.stream()
			.filter((total) -> measure.applyAsLong(total.figures) > 0)
			.sorted(Comparator.comparingLong((RouteTotal total) -> -measure.applyAsLong(total.figures))
				.thenComparing(RouteTotal::id))
			.limit(TOP_ROUTES)
			.map((total) -> Views.of("route", total.id, "requests", total.figures.requests(), "clientErrors",
					total.figures.clientErrors(), "serverErrors", total.figures.serverErrors(), "meanMs",
					Views.millis(total.figures.meanMicros())))
			.toList();
	}

	private GatewayResponse upstreams(Call call) {
		Paging paging = new Paging(call);
		Map<String, AddressUse> uses = new TreeMap<>();
		for (CompiledRoute route : this.gateway.served().table().routes()) {
			route.upstreams()
				.stream()
				.flatMap((upstream) -> upstream.addresses().stream())
				.forEach((status) -> uses.computeIfAbsent(status.address(), AddressUse::new)
					.add(route.id(), status.state()));
		}
		List<AddressUse> matches = uses.values()
			.stream()
			.filter((use) -> paging.wants("", () -> use.address + " " + use.stateText()))
			.sorted(Comparator.comparing((AddressUse use) -> use.state).reversed())
			.toList();
		return paging.page(matches,
				(page) -> page.stream()
					.map((use) -> Views.of("address", use.address, "state", use.stateText(), "routeCount",
							use.routes.size(), "routes", use.routes.stream().limit(MAX_ROUTES_NAMED).toList()))
					.toList());
	}

	private record RouteTotal(String id, TrafficSeries.Figures figures) {
	}

	/** Each upstream keeps its own health of an address, and the worst is shown. */
	private static final class AddressUse {

		final String address;

		final Set<String> routes = new TreeSet<>();

		AddressStatus.State state = AddressStatus.State.UP;

		AddressUse(String address) {
			this.address = address;
		}

		void add(String route, AddressStatus.State seen) {
			this.routes.add(route);
			this.state = (seen.compareTo(this.state) > 0) ? seen : this.state;
		}

		String stateText() {
			return this.state.name().toLowerCase(Locale.ROOT);
		}

	}

}
