package dev.stoma.internal.management.state;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.Route;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.ManagedModel;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.config.StoredBinder;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.beans.factory.ListableBeanFactory;

/**
 * Compiles the stored routes together with one load's declared ones, which are known to
 * be sound alone. The files and each stored route are bound once for each load of the
 * files, however often others change, so that the compiler can keep the chains of
 * unchanged routes. It is used only while no other load can start.
 */
final class StoredRouteCompiler {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private static final int MAX_LOGGED = 20;

	private final GatewayEngine engine;

	private final Supplier<GatewayModel> declaredAgain;

	private final Declarations declarations;

	private final AllowedUpstreams allowed;

	private final StoredBinder binder;

	private final Map<String, BoundRoute> bound = new HashMap<>();

	/** Copies of the declared model, which is bound again only when first needed. */
	private @Nullable Supplier<GatewayModel> models;

	StoredRouteCompiler(GatewayEngine engine, ListableBeanFactory beans, GatewayModel declared,
			Declarations declarations, AllowedUpstreams allowed) {
		this.engine = engine;
		this.declaredAgain = declared.managed.again;
		this.declarations = declarations;
		this.allowed = allowed;
		this.binder = new StoredBinder(beans, declared, allowed);
	}

	/**
	 * Compiles what is stored already. A route that is faulty here answers 503, and the
	 * rest serve.
	 * @param known the troubles that are in the log
	 * @param logged the warnings that are in the log
	 */
	Compiled compileAll(Map<String, StoredDocument> routes, Map<String, RouteTrouble> known, Set<Fault> logged) {
		Map<String, RouteTrouble> troubles = new TreeMap<>();
		routes.forEach((id, document) -> {
			List<Fault> faults = this.declarations.hasRoute(id) ? List.of(new Fault(id, null, null,
					DocumentKind.ROUTE.place(id), "A declared route has this id. Delete the stored one"))
					: bind(document).faults.found();
			if (!faults.isEmpty()) {
				troubles.put(id, new RouteTrouble(faults, bind(document).route == null));
			}
		});
		while (true) {
			GatewayModel model = model(routes, troubles, logged);
			model.managed.isFault = (doubt) -> model.managed.storedId(doubt.route()) != null;
			try {
				Compiled compiled = new Compiled(this.engine.compile(model), troubles);
				log(troubles, known);
				return compiled;
			}
			catch (ConfigurationException ex) {
				blame(ex, model.managed, troubles);
			}
		}
	}

	/**
	 * Compiles the stored routes with one of them changed. Anything newly doubtful is a
	 * fault, on either edition.
	 * @throws ConfigurationException listing every fault
	 */
	Compiled compileChange(Map<String, StoredDocument> stored, StoredDocument change, Map<String, RouteTrouble> known,
			Set<Fault> logged) {
		Map<String, StoredDocument> routes = new LinkedHashMap<>(stored);
		routes.compute(change.name(), (id, old) -> (change.body() != null) ? change : null);
		Map<String, RouteTrouble> troubles = new TreeMap<>(known);
		troubles.remove(change.name());
		try {
			GatewayModel model = model(routes, troubles, logged);
			model.managed.written = change.name();
			model.managed.isFault = (doubt) -> !logged.contains(doubt) || model.managed.storedId(doubt.route()) != null;
			return new Compiled(this.engine.compile(model), troubles);
		}
		catch (StackOverflowError ex) {
			throw new ConfigurationException(List.of(tooDeep(change.name())));
		}
	}

	private GatewayModel model(Map<String, StoredDocument> routes, Map<String, RouteTrouble> troubles,
			Set<Fault> logged) {
		this.bound.keySet().retainAll(routes.keySet());
		if (this.models == null) {
			this.models = this.declaredAgain.get().reusable();
		}
		GatewayModel model = this.models.get();
		Set<String> ids = new HashSet<>();
		Map<String, ManagedModel.StandIn> standIns = new HashMap<>();
		routes.forEach((id, document) -> {
			RouteTrouble trouble = troubles.get(id);
			BoundRoute route = (trouble == null || !trouble.dropped()) ? bind(document) : null;
			if (route != null && trouble == null) {
				model.faults.include(route.faults);
			}
			if (route != null && route.route != null) {
				String servedId = (trouble != null && this.declarations.hasRoute(id)) ? id + RouteTrouble.HIDDEN : id;
				model.routes
					.add((trouble == null) ? route.route : UnavailableRoute.inPlaceOf(route.route).id(servedId));
				ids.add(servedId);
				if (trouble != null) {
					standIns.put(servedId, (route.faults.count() == 0 && !hasPolicies(route.route))
							? ManagedModel.StandIn.BARE : ManagedModel.StandIn.MAY_HAVE_GUARDS);
				}
			}
		});
		model.managed.storedRoutes = ids;
		model.managed.written = null;
		model.managed.standIns = standIns;
		model.managed.allowedUpstreams = this.allowed;
		// The files have passed alone, so a stored route must not make them fail.
		model.strict = false;
		model.faults.alreadyLogged(logged);
		return model;
	}

	private static boolean hasPolicies(Route route) {
		return !route.getPolicies().isEmpty() || route.getRoutes().stream().anyMatch(StoredRouteCompiler::hasPolicies);
	}

	private BoundRoute bind(StoredDocument document) {
		BoundRoute known = this.bound.get(document.name());
		if (known != null && known.body.equals(document.body())) {
			return known;
		}
		String body = Objects.requireNonNull(document.body());
		Faults faults = new Faults();
		Route route = null;
		try {
			route = this.binder.route(document.name(),
					YamlDocument.parse(DocumentKind.ROUTE.place(document.name()), body), faults);
		}
		catch (ConfigurationException ex) {
			ex.faults().forEach(faults::add);
		}
		catch (StackOverflowError ex) {
			faults.add(tooDeep(document.name()));
		}
		BoundRoute fresh = new BoundRoute(body, route, faults);
		this.bound.put(document.name(), fresh);
		return fresh;
	}

	private static Fault tooDeep(String id) {
		return new Fault(id, null, null, DocumentKind.ROUTE.place(id), "An expression or a pattern nests too deeply");
	}

	/**
	 * Takes the routes at fault one step further out of service: to 503, and from there
	 * to nothing.
	 */
	private static void blame(ConfigurationException report, ManagedModel model, Map<String, RouteTrouble> troubles) {
		Map<String, List<Fault>> byRoute = new HashMap<>();
		for (Fault fault : report.faults()) {
			String id = model.storedId(fault.route());
			Stream<String> culprits = (id != null) ? Stream.of(id) : namedIn(fault, model);
			culprits.map(RouteTrouble::documentId)
				.forEach((culprit) -> byRoute.computeIfAbsent(culprit, (first) -> new ArrayList<>()).add(fault));
		}
		if (byRoute.isEmpty()) {
			model.storedRoutes.forEach((id) -> byRoute.put(RouteTrouble.documentId(id), report.faults()));
		}
		if (byRoute.isEmpty()) {
			throw report;
		}
		byRoute
			.forEach((id, faults) -> troubles.merge(id, new RouteTrouble(faults, false), StoredRouteCompiler::dropped));
	}

	private static RouteTrouble dropped(RouteTrouble first, RouteTrouble second) {
		Set<String> known = first.faults().stream().map(Fault::problem).collect(Collectors.toSet());
		Stream<Fault> further = second.faults().stream().filter((fault) -> !known.contains(fault.problem()));
		return new RouteTrouble(Stream.concat(first.faults().stream(), further).toList(), true);
	}

	private static Stream<String> namedIn(Fault fault, ManagedModel model) {
		return Pattern.compile("route '([^']+)'")
			.matcher(fault.problem())
			.results()
			.map((name) -> model.storedId(name.group(1)))
			.filter(Objects::nonNull);
	}

	private static void log(Map<String, RouteTrouble> troubles, Map<String, RouteTrouble> known) {
		List<String> fresh = troubles.keySet()
			.stream()
			.filter((id) -> !Objects.equals(troubles.get(id), known.get(id)))
			.toList();
		fresh.stream().limit(MAX_LOGGED).forEach((id) -> {
			RouteTrouble trouble = Objects.requireNonNull(troubles.get(id));
			logger.error("The stored route '{}' is faulty, and {}: {}", id,
					trouble.dropped() ? "is not served" : "answers 503 unless a declared route comes first",
					trouble.faults());
		});
		if (fresh.size() > MAX_LOGGED) {
			logger.error("{} more stored routes are faulty. The admin API lists them", fresh.size() - MAX_LOGGED);
		}
	}

	/**
	 * A table that is not yet in service, and the stored routes that it does not serve as
	 * written.
	 */
	record Compiled(RouteTable table, Map<String, RouteTrouble> troubles) {
	}

	private record BoundRoute(String body, @Nullable Route route, Faults faults) {
	}

}
