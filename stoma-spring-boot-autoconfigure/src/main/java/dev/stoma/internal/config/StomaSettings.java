package dev.stoma.internal.config;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.stoma.internal.admin.DatabaseOptions;
import dev.stoma.internal.assembly.Edition;
import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.observe.DebugHeaderSettings;
import dev.stoma.internal.observe.TracingSettings;
import dev.stoma.internal.server.ServerOptions;
import dev.stoma.internal.server.ServerSettings;
import dev.stoma.internal.support.options.EditionDefault;
import dev.stoma.internal.support.options.SideCallOptions;
import dev.stoma.internal.web.StomaWebFilter;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.io.ResourceLoader;
import org.springframework.util.unit.DataSize;

/**
 * The keys directly under {@code stoma}.
 */
public final class StomaSettings {

	/** Whether the gateway runs at all. */
	public boolean enabled = true;

	/** Chooses the defaults: 1 keeps those of release 1.0.0, and 2 has safer ones. */
	public int edition = 1;

	/**
	 * Whether configuration that does not do what it seems to is a fault, not a warning.
	 */
	@EditionDefault({ "false", "true" })
	public @Nullable Boolean strict;

	/**
	 * Whether a guard with no name of its own runs beside an inherited one of its type,
	 * rather than replacing it.
	 */
	@EditionDefault({ "false", "true" })
	public @Nullable Boolean stackGuards;

	/**
	 * Whether the application's own handlers keep their paths under a less specific
	 * route.
	 */
	@EditionDefault({ "false", "true" })
	public @Nullable Boolean preferControllers;

	/** Headers that say who is calling, and so reach no upstream from a client. */
	public List<String> identityHeaders = List.of();

	/** The gateway's name in logs, meters and Redis keys. */
	public String name = "stoma";

	/** A prefix for every route's path. */
	public String basePath = "";

	/** For development: a URL that is called in place of every upstream's own address. */
	public @Nullable String upstreamOverride;

	/** Addresses and CIDR ranges whose forwarding headers are believed. */
	public List<String> trustedProxies = List.of();

	/** The header that carries the request id. */
	public String requestIdHeader = "x-request-id";

	/** Whether upstreams get a Via header with the gateway's name. */
	public boolean via;

	/** The order of the gateway's web filter. Spring Security's is -100. */
	public int filterOrder = StomaWebFilter.DEFAULT_ORDER;

	/** Where rate limits, the cache, open circuits and nonces are kept. */
	public Store store = Store.MEMORY;

	/** The longest wait for a call to a store. */
	public Duration storeTimeout = Duration.ofMillis(250);

	/** What applies only with Redis as the store. */
	public Redis redis = new Redis();

	/** The database that holds stored routes, consumers and plans. */
	public DatabaseOptions database = new DatabaseOptions();

	/**
	 * The folder of the embedded database, used if no other is given. By default,
	 * {@code ./stoma-data}.
	 */
	public @Nullable String dataDir;

	/**
	 * Whether to check the configuration, print the report and exit, without listening or
	 * contacting anything.
	 */
	public boolean check;

	/** The format of the check's report. */
	public CheckFormat checkFormat = CheckFormat.TEXT;

	/**
	 * Whether the check lists variables that are not set, and does not take them for
	 * faults.
	 */
	public boolean checkAllowUnset;

	/** Whether to reload when a configuration file changes. */
	public boolean watch;

	/** The memory for all buffered bodies together. By default, a quarter of the heap. */
	public @Nullable DataSize maxBuffered;

	/** The longest wait for a body that is being buffered. */
	public Duration bodyTimeout = GatewayEnvironment.DEFAULT_BODY_TIMEOUT;

	/** The longest that a client may leave a response unread. */
	public Duration sendTimeout = GatewayEnvironment.DEFAULT_SEND_TIMEOUT;

	/** Limits on clients' connections, the PROXY protocol and shutdown. */
	public ServerSettings server = new ServerSettings();

	/** The gateway's own error responses. */
	public Errors errors = new Errors();

	/** Debug headers and the policy trace. */
	public DebugHeaderSettings debugHeaders = new DebugHeaderSettings();

	/** Spans and trace headers. */
	public TracingSettings tracing = new TracingSettings();

	/** How key sets, discovery, introspection, callouts and probes connect. */
	public SideCallOptions sideCalls = new SideCallOptions();

	/** What a gateway with these settings draws on. */
	public GatewayEnvironment environment(BeanFactory beans, ResourceLoader resources, Clock clock) {
		return new GatewayEnvironment(beans, resources, clock,
				Objects.requireNonNullElse(this.maxBuffered, GatewayEnvironment.DEFAULT_MAX_BUFFERED), this.bodyTimeout,
				this.sendTimeout, serverOptions());
	}

	public ServerOptions serverOptions() {
		return this.server.resolve(new Edition(this.edition)::withDefaults);
	}

	/** The values of {@code stoma.store}. */
	public enum Store {

		MEMORY, REDIS

	}

	/** The values of {@code stoma.check-format}. */
	public enum CheckFormat {

		TEXT, JSON

	}

	/** The values of {@code stoma.errors.format}. */
	public enum ErrorFormat {

		JSON, PROBLEM

	}

	/** The keys under {@code stoma.redis}. */
	public static final class Redis {

		/**
		 * The most that cached responses take in Redis. By default, a share of maxmemory.
		 */
		public @Nullable DataSize maxCacheSize;

	}

	/** The keys under {@code stoma.errors}. */
	public static final class Errors {

		/** The body's format; problem is RFC 9457. */
		public ErrorFormat format = ErrorFormat.JSON;

	}

}
