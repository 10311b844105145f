package dev.stoma.internal.assembly;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

import dev.stoma.GatewayErrorRenderer;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.ErrorResponses;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.observe.DebugHeaderSettings;
import dev.stoma.internal.observe.TracingSettings;
import dev.stoma.internal.openapi.ServedApi;
import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.support.options.SideCallOptions;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/** Everything that YAML and beans declare, not yet checked. Each load makes its own. */
public final class GatewayModel {

	public final Faults faults = new Faults();

	public String name = "stoma";

	public Edition edition = new Edition(1);

	public Duration storeTimeout = Duration.ofMillis(250);

	public boolean strict;

	/**
	 * Whether Spring Security may authenticate a request before the gateway does.
	 */
	public boolean hasSpringSecurity;

	public boolean stackGuards;

	public List<String> identityHeaders = List.of();

	public String basePath = "";

	public List<String> trustedProxies = List.of();

	public String requestIdHeader = "x-request-id";

	public boolean via;

	public GatewayErrorRenderer errorRenderer = ErrorResponses.JSON;

	/** Prefixes that wildcards leave to the application, such as Actuator's. */
	public List<String> reservedPaths = List.of();

	/** The paths that the application serves itself. */
	public List<ApplicationHandler> applicationHandlers = List.of();

	public boolean preferControllers;

	/** How many path patterns Boot's {@code http.server.requests} meter takes. */
	public int maxUriTags = Integer.MAX_VALUE;

	/** Actuator's paths on a port of its own; null if it has no such port. */
	public @Nullable List<String> managementPaths;

	/** Whether one port stands for all, as in the test kit. */
	public boolean singleListener;

	public final ManagedModel managed = new ManagedModel();

	public DebugHeaderSettings debugHeaders = new DebugHeaderSettings();

	public TracingSettings tracing = new TracingSettings();

	/** Runs once this model's routes are in service, before another load can start. */
	public Runnable onServing = () -> {
	};

	/** Is told of each file that the routes depend on, before it is read. */
	public Consumer<Path> onFileRead = (file) -> {
	};

	/** The documents of the openapi scopes, once those have their children. */
	final List<ServedApi> apis = new ArrayList<>();

	/**
	 * For each outermost route that has been given the children of its documents, the
	 * route as it was declared.
	 */
	public final Map<Route, Route> unexpanded = new IdentityHashMap<>();

	/** The policies on every route. */
	public final List<Policy> policies = new ArrayList<>();

	/**
	 * Definitions and {@code Policy} beans by name, which a {@link PolicyReference}
	 * names. One that nothing uses draws a warning.
	 */
	public final Map<String, Policy> namedPolicies = new LinkedHashMap<>();

	/** The {@code @Order} of beans among the named policies. */
	public final Map<String, Integer> orders = new HashMap<>();

	public final Map<String, Upstream> upstreams = new LinkedHashMap<>();

	public UpstreamOptions upstreamDefaults = new UpstreamOptions();

	/** The URL that stands in for every upstream's address. */
	public @Nullable String upstreamOverride;

	public SideCallOptions sideCalls = new SideCallOptions();

	public @Nullable DiscoveryOptions discovery;

	/** The registry's name for each service, by its name in lower case. */
	public Map<String, String> discoveredServices = Map.of();

	/** The routes, each with an id. */
	public final List<Route> routes = new ArrayList<>();

	/**
	 * Gives this model for one compilation after another, each time with the routes and
	 * faults that it has now.
	 */
	public Supplier<GatewayModel> reusable() {
		List<Route> declared = List.copyOf(this.routes);
		Faults bound = new Faults();
		bound.include(this.faults);
		return () -> {
			this.routes.clear();
			this.routes.addAll(declared);
			this.apis.clear();
			this.unexpanded.clear();
			this.faults.resetTo(bound);
			return this;
		};
	}

}
