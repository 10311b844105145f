package dev.stoma.internal.assembly;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import dev.stoma.internal.exchange.ExchangeServices;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Schedulers;

/**
 * One load's routes. It stays open for the requests that began on it, even once replaced.
 */
public final class RouteTable {

	private final Router<CompiledRoute> router;

	private final @Nullable RouteKey<CompiledRoute> noRoute;

	private final boolean hasObservers;

	private final ExchangeServices services;

	private final RouteTableResources tableResources;

	private final Instruments instruments;

	private List<CompiledRoute> routes;

	/** The requests in flight, plus one while this is the table in service. */
	private final AtomicInteger users;

	private final TableReport report;

	private @Nullable RouteTable management;

	private final LenientRouter lenientRouter;

	private final Set<String> applicationHeaders;

	private Map<CompiledRoute, Router<ApplicationHandler>> preferredHandlers = Map.of();

	/**
	 * @param management the routes on Actuator's own port
	 * @param preferredHandlers for each route that gives way, the handlers to which it
	 * does
	 */
	RouteTable(Router<CompiledRoute> router, Router<CompiledRoute> management,
			Map<CompiledRoute, Router<ApplicationHandler>> preferredHandlers, Set<String> applicationHeaders,
			ExchangeServices services, RouteTableResources tableResources, Instruments instruments,
			@Nullable RouteKey<CompiledRoute> noRoute, TableReport report) {
		this(router, applicationHeaders, services, tableResources, instruments, noRoute, report, new AtomicInteger(1));
		this.preferredHandlers = preferredHandlers;
		if (!management.keys().isEmpty()) {
			this.management = new RouteTable(management, Set.of(), services, tableResources, instruments, null, report,
					this.users);
			this.routes = Stream.concat(this.routes.stream(), this.management.routes.stream()).toList();
		}
	}

	private RouteTable(Router<CompiledRoute> router, Set<String> applicationHeaders, ExchangeServices services,
			RouteTableResources tableResources, Instruments instruments, @Nullable RouteKey<CompiledRoute> noRoute,
			TableReport report, AtomicInteger users) {
		this.users = users;
		this.report = report;
		this.noRoute = noRoute;
		this.hasObservers = noRoute != null || router.keys().stream().anyMatch((key) -> key.route().hasObservers());
		this.lenientRouter = new LenientRouter(router.keys());
		this.applicationHeaders = applicationHeaders;
		this.instruments = instruments;
		this.router = router;
		this.services = services;
		this.tableResources = tableResources;
		this.routes = router.keys().stream().map(RouteKey::route).distinct().toList();
	}

	public Router<CompiledRoute> router() {
		return this.router;
	}

	/**
	 * Whether a more specific handler of the application's keeps a route from a request.
	 */
	public boolean givesWay(RouteKey<CompiledRoute> key, String method, List<String> segments) {
		Router<ApplicationHandler> handlers = this.preferredHandlers.get(key.route());
		return handlers != null && handlers.candidates("", segments)
			.stream()
			.anyMatch((handler) -> handler.allowsMethod(method) && handler.path().compareTo(key.path()) < 0);
	}

	/**
	 * A stand-in route with the global observers, if there are any. Nothing matches it.
	 */
	public @Nullable RouteKey<CompiledRoute> noRoute() {
		return this.noRoute;
	}

	public boolean hasObservers() {
		return this.hasObservers;
	}

	/** The same load as Actuator's own port sees it; null if that has no routes. */
	public @Nullable RouteTable management() {
		return this.management;
	}

	public TableReport report() {
		return this.report;
	}

	public LenientRouter lenientRouter() {
		return this.lenientRouter;
	}

	/** The headers by which routes tell the application's own handlers who is calling. */
	public Set<String> applicationHeaders() {
		return this.applicationHeaders;
	}

	public ExchangeServices services() {
		return this.services;
	}

	public Instruments instruments() {
		return this.instruments;
	}

	/** The routes in match order. */
	public List<CompiledRoute> routes() {
		return this.routes;
	}

	RouteTableResources resources() {
		return this.tableResources;
	}

	/** Keeps the table open until {@link #release()}, unless it has already closed. */
	public boolean retain() {
		for (int count = this.users.get(); count > 0; count = this.users.get()) {
			if (this.users.compareAndSet(count, count + 1)) {
				return true;
			}
		}
		return false;
	}

	public void release() {
		if (this.users.decrementAndGet() == 0) {
			if (Schedulers.isInNonBlockingThread()) {
				// What a policy closes may block.
				Schedulers.boundedElastic().schedule(this.tableResources::release);
			}
			else {
				this.tableResources.release();
			}
		}
	}

}
