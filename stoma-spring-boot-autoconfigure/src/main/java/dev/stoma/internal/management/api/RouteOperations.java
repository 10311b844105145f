package dev.stoma.internal.management.api;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.PolicyUse;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.state.Declarations;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.RouteTrouble;
import dev.stoma.internal.management.state.ServedRoutes;
import dev.stoma.internal.management.views.OptionViews;
import dev.stoma.internal.management.views.RouteViews;
import dev.stoma.internal.observe.RouteTraffic;
import org.jspecify.annotations.Nullable;

/** The list of routes, and one route's chain. */
final class RouteOperations {

	private final ManagedGateway gateway;

	private final Supplier<OptionViews> options;

	/** Made once for each table, as a search box asks with every key that is pressed. */
	private final Cache<ServedRoutes, NavigableMap<String, Entry>> catalogs = Caffeine.newBuilder()
		.weakKeys()
		.maximumSize(1)
		.executor(Runnable::run)
		.build();

	RouteOperations(ManagedGateway gateway, Supplier<OptionViews> options) {
		this.gateway = gateway;
		this.options = options;
	}

	List<Operation> operations() {
		return List.of(Operation.get("routes", this::list, Paging.PARAMETERS),
				Operation.get("routes/{id}/chain", this::chain));
	}

	private GatewayResponse list(Call call) {
		Paging paging = new Paging(call);
		List<Entry> matches = catalog().values()
			.stream()
			.filter((entry) -> paging.wants(entry.source, entry::text))
			.toList();
		return paging.page(matches, (page) -> page.stream()
			.map((entry) -> entry.view((entry.route != null) ? RouteViews.outline(entry.route) : unserved(entry.id)))
			.toList());
	}

	private GatewayResponse chain(Call call) {
		Entry entry = catalog().get(call.variable(0));
		if (entry == null) {
			throw Call.notFound("route", call.variable(0));
		}
		CompiledRoute route = entry.route;
		Map<String, @Nullable Object> view = entry
			.view((route != null) ? RouteViews.detail(route, this.options.get()) : unserved(entry.id));
		RouteTraffic traffic = (route != null) ? route.traffic() : null;
		if (route == null) {
			view.putAll(Views.of("when", null, "metadata", Map.of(), "policies", List.of()));
		}
		else if (view.get("policies") instanceof List<?> policies) {
			view.put("policies",
					IntStream.range(0, policies.size())
						.mapToObj((i) -> policy((Map<?, ?>) policies.get(i), route.uses().get(i), traffic))
						.toList());
		}
		view.put("upstreamMs", (traffic != null) ? Views.millis(traffic.upstreamMicros()) : null);
		view.put("faults", entry.faults.stream().map(Views::fault).toList());
		return GatewayResponse.json(view);
	}

	private static Map<Object, @Nullable Object> policy(Map<?, ?> shown, PolicyUse use,
			@Nullable RouteTraffic traffic) {
		Map<Object, @Nullable Object> view = new LinkedHashMap<>(shown);
		view.put("definition", use.id().startsWith("policy:") ? use.id().substring("policy:".length()) : null);
		view.put("location", use.location());
		view.put("ownMs", (traffic != null) ? Views.millis(traffic.policyMicros(use.name())) : null);
		return view;
	}

	private static Map<String, @Nullable Object> unserved(String id) {
		return Views.of("id", id, "methods", List.of(), "hosts", List.of(), "upstream", "none", "policyNames",
				List.of());
	}

	private NavigableMap<String, Entry> catalog() {
		return this.catalogs.get(this.gateway.served(), this::catalog);
	}

	private NavigableMap<String, Entry> catalog(ServedRoutes served) {
		NavigableMap<String, Entry> entries = new TreeMap<>();
		Set<String> storedAndServed = new HashSet<>();
		for (CompiledRoute route : served.table().routes()) {
			String id = route.id();
			String owner = served.declarations().declaringId(id);
			Declarations.DeclaredRoute declared = served.declarations().routes().get(owner);
			String outermost = RouteTrouble.documentId(id.split("\\.", 2)[0]);
			if (declared != null) {
				entries.put(id,
						new Entry(id, declared.source(), owner, declared.location(), "serving", route, List.of()));
			}
			else if (served.storedIds().contains(outermost)) {
				RouteTrouble trouble = served.troubles().get(outermost);
				storedAndServed.add(outermost);
				entries.put(id, new Entry(id, "stored", outermost, null, (trouble != null) ? "faulty" : "serving",
						route, (trouble != null) ? trouble.faults() : List.of()));
			}
			else {
				entries.put(id, new Entry(id, served.declarations().isDiscovered(id) ? "discovery" : "policy", null,
						null, "serving", route, List.of()));
			}
		}
		served.declarations().routes().forEach((id, declared) -> {
			if (declared.route().getRoutes().isEmpty() && entries.subMap(id + ".", id + "/").isEmpty()) {
				entries.putIfAbsent(id,
						new Entry(id, declared.source(), id, declared.location(), "disabled", null, List.of()));
			}
		});
		for (String id : served.storedIds()) {
			RouteTrouble trouble = served.troubles().get(id);
			if (!storedAndServed.contains(id)) {
				entries.putIfAbsent(id, new Entry(id, "stored", id, null, (trouble != null) ? "faulty" : "disabled",
						null, (trouble != null) ? trouble.faults() : List.of()));
			}
		}
		return entries;
	}

	/**
	 * @param document the id under which the route, or the stored scope that it is in, is
	 * read and written
	 */
	private record Entry(String id, String source, @Nullable String document, @Nullable String location, String status,
			@Nullable CompiledRoute route, List<Fault> faults) {

		String text() {
			return this.id + " " + this.status + ((this.route != null)
					? " " + this.route + " " + this.route.hosts() + " " + this.route.methods() : "");
		}

		Map<String, @Nullable Object> view(Map<String, @Nullable Object> outline) {
			outline.remove("path");
			outline.putAll(Views.of("paths", (this.route != null) ? this.route.paths() : List.of(), "source",
					this.source, "status", this.status, "document", this.document, "location", this.location,
					"listener", (this.route != null) ? this.route.listener().name().toLowerCase(Locale.ROOT) : null));
			return outline;
		}

	}

}
