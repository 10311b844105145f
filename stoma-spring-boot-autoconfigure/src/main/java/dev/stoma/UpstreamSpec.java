package dev.stoma;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.support.options.DeclaredUpstreams;
import dev.stoma.internal.support.options.UpstreamOptions;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * An upstream and its options; start from a static method of {@link Upstream}. What is
 * not set comes from {@code stoma.upstream-defaults}. The methods change this object and
 * return it.
 */
public final class UpstreamSpec extends DeclaredUpstream implements Upstream {

	UpstreamSpec() {
		super(new UpstreamOptions());
	}

	/** Adds an address to a pool. */
	public UpstreamSpec target(String url, int weight) {
		UpstreamOptions.Address address = new UpstreamOptions.Address();
		address.url = url;
		address.weight = weight;
		return with((options) -> {
			options.urls = new ArrayList<>(Objects.requireNonNullElse(options.urls, List.of()));
			options.urls.add(address);
		});
	}

	/**
	 * Sends this path, filled in with the route's variables, as in
	 * <code>/users/{id}</code>.
	 */
	public UpstreamSpec path(String template) {
		return with((options) -> options.path = template);
	}

	/** Removes whole leading segments from the full path, {@code base-path} included. */
	public UpstreamSpec stripPrefix(String prefix) {
		return with((options) -> options.stripPrefix = prefix);
	}

	/**
	 * Replaces the first match in the raw path, after any strip; {@code $1} is a group.
	 */
	public UpstreamSpec rewritePath(String regex, String replacement) {
		UpstreamOptions.Rewrite rewrite = new UpstreamOptions.Rewrite();
		rewrite.regex = regex;
		rewrite.replacement = replacement;
		return with((options) -> options.rewritePath = rewrite);
	}

	/** Maps the raw path, after any strip. The result is only ever a path. */
	public UpstreamSpec rewritePath(UnaryOperator<String> rewrite) {
		return with((options) -> options.rewriteFunction = rewrite);
	}

	/** Sets a header from a {@link Template}; an empty result removes the header. */
	public UpstreamSpec header(String name, String template) {
		return with((options) -> {
			options.headers = new LinkedHashMap<>(Objects.requireNonNullElse(options.headers, Map.of()));
			options.headers.put(name, template);
		});
	}

	/** Whether to send the client's {@code Host}. Off by default. */
	public UpstreamSpec preserveHost(boolean preserve) {
		return with((options) -> options.preserveHost = preserve);
	}

	/**
	 * Whether a {@code Location} at the upstream becomes the public one. On by default.
	 */
	public UpstreamSpec rewriteLocation(boolean rewrite) {
		return with((options) -> options.rewriteLocation = rewrite);
	}

	/**
	 * Whether the gateway itself follows a redirect of a GET or a HEAD to a route that
	 * has this option too. Off by default.
	 */
	public UpstreamSpec followRedirects(boolean follow) {
		return with((options) -> options.followRedirects = follow);
	}

	/**
	 * Whether the {@code Path} and {@code Domain} of cookies become public ones. Off by
	 * default.
	 */
	public UpstreamSpec rewriteCookies(boolean rewrite) {
		return with((options) -> options.rewriteCookies = rewrite);
	}

	/**
	 * Whether 103 and other interim responses are passed on. By default they are, except
	 * to an HTTP/1.1 proxy.
	 */
	public UpstreamSpec interimResponses(boolean passOn) {
		return with((options) -> options.interimResponses = passOn);
	}

	/** The protocols beside WebSocket to which a client may switch. None by default. */
	public UpstreamSpec upgrades(String... protocols) {
		return with((options) -> options.upgrades = List.of(protocols));
	}

	/** The wait for a connection, new or pooled. 5 seconds by default. */
	public UpstreamSpec connectTimeout(Duration timeout) {
		return with((options) -> options.connectTimeout = timeout);
	}

	/** The wait for response headers; it never cuts a stream. 60 seconds by default. */
	public UpstreamSpec responseTimeout(Duration timeout) {
		return with((options) -> options.responseTimeout = timeout);
	}

	/** The most connections to each address. 2000 by default. */
	public UpstreamSpec maxConnections(int max) {
		return with((options) -> options.maxConnections = max);
	}

	/** How long an unused connection is kept. 30 seconds by default. */
	public UpstreamSpec maxIdleTime(Duration time) {
		return with((options) -> options.maxIdleTime = time);
	}

	/** The Boot SSL bundle that holds a private CA or a client certificate. */
	public UpstreamSpec sslBundle(String name) {
		return with((options) -> options.sslBundle = name);
	}

	/** The age at which a connection is retired. A minute for a host name by default. */
	public UpstreamSpec maxLifeTime(Duration time) {
		return with((options) -> options.maxLifeTime = time);
	}

	/** The {@code Host} header to send, in place of the one in the URL. */
	public UpstreamSpec host(String host) {
		return with((options) -> options.host = host);
	}

	/** The name to send as SNI and to expect in the server's certificate. */
	public UpstreamSpec tlsName(String name) {
		return with((options) -> options.tlsName = name);
	}

	/**
	 * Connects through an HTTP proxy.
	 * @param url {@code http://host:port}, {@code system} for the JVM's settings, or
	 * {@code none}
	 * @param except the hosts to reach directly: names, {@code *.suffix} patterns,
	 * addresses and CIDR ranges
	 * @return this
	 */
	public UpstreamSpec proxy(String url, String... except) {
		return withProxy((proxy) -> {
			proxy.url = url;
			proxy.except = List.of(except);
		});
	}

	/** The Basic credentials for the {@link #proxy}. */
	public UpstreamSpec proxyCredentials(String username, String password) {
		return withProxy((proxy) -> {
			proxy.username = username;
			proxy.password = password;
		});
	}

	/** The HTTP version to speak. */
	public UpstreamSpec protocol(Protocol protocol) {
		return with((options) -> options.protocol = UpstreamOptions.Protocol.valueOf(protocol.name()));
	}

	/**
	 * Sets the filters that each call passes, the outermost first. A request's attribute
	 * named after {@link GatewayExchange} holds the exchange.
	 */
	public UpstreamSpec filters(ExchangeFilterFunction... filters) {
		return with((options) -> options.filters = List.of(filters));
	}

	/**
	 * Sends through this client, whose own connector then does what the connection
	 * options would.
	 */
	public UpstreamSpec webClient(WebClient client) {
		return with((options) -> options.webClient = client);
	}

	/** The silence after which an HTTP/2 connection is sent a PING. Zero sends none. */
	public UpstreamSpec pingInterval(Duration interval) {
		return with((options) -> options.pingInterval = interval);
	}

	/** How a pool picks an address. */
	public UpstreamSpec balance(Balance balance) {
		return with((options) -> options.balance = UpstreamOptions.Balance.valueOf(balance.name()));
	}

	/** The {@link Template} that {@link Balance#HASH} hashes. */
	public UpstreamSpec hashKey(String template) {
		return with((options) -> options.hashKey = template);
	}

	/** Keeps each client on one address of a pool, by a cookie of this name. */
	public UpstreamSpec stickyCookie(String name) {
		return with((options) -> options.stickyCookie = name);
	}

	/**
	 * Takes an address out after this many 5xx responses, failures or timeouts in a row.
	 */
	public UpstreamSpec ejectAfter(int failures) {
		return with((options) -> options.ejectAfter = failures);
	}

	/** How long an ejected address stays out. 30 seconds by default. */
	public UpstreamSpec ejectFor(Duration time) {
		return with((options) -> options.ejectFor = time);
	}

	/** Asks each address for this path, by default every 10 seconds with 2 to answer. */
	public UpstreamSpec healthCheck(String path) {
		return withHealthCheck((check) -> check.path = path);
	}

	/** How often the health check runs, and how long it may take. */
	public UpstreamSpec healthCheckTiming(Duration interval, Duration timeout) {
		return withHealthCheck((check) -> {
			check.interval = interval;
			check.timeout = timeout;
		});
	}

	/** Consecutive passes to bring an address back (2), and failures to drop it (3). */
	public UpstreamSpec healthCheckThresholds(int healthyAfter, int unhealthyAfter) {
		return withHealthCheck((check) -> {
			check.healthyAfter = healthyAfter;
			check.unhealthyAfter = unhealthyAfter;
		});
	}

	/** The AWS region of a Lambda function. */
	public UpstreamSpec region(String region) {
		return withLambda((lambda) -> lambda.region = region);
	}

	/** The version or alias of a Lambda function. */
	public UpstreamSpec qualifier(String qualifier) {
		return withLambda((lambda) -> lambda.qualifier = qualifier);
	}

	/** Where to reach Lambda, in place of the region's address. */
	public UpstreamSpec endpoint(String url) {
		return withLambda((lambda) -> lambda.endpoint = url);
	}

	/** Fails: this describes an upstream, and the gateway builds the one that sends. */
	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		throw new IllegalStateException(
				"This upstream is not assembled. Put it on a route, or call what PolicyContext.upstream returns");
	}

	UpstreamSpec with(Consumer<UpstreamOptions> change) {
		change.accept(DeclaredUpstreams.options(this));
		return this;
	}

	UpstreamSpec withLambda(Consumer<UpstreamOptions.Lambda> change) {
		return with((options) -> {
			options.lambda = Objects.requireNonNullElseGet(options.lambda, UpstreamOptions.Lambda::new);
			change.accept(options.lambda);
		});
	}

	private UpstreamSpec withProxy(Consumer<UpstreamOptions.HttpProxy> change) {
		return with((options) -> {
			options.proxy = Objects.requireNonNullElseGet(options.proxy, UpstreamOptions.HttpProxy::new);
			change.accept(options.proxy);
		});
	}

	private UpstreamSpec withHealthCheck(Consumer<UpstreamOptions.HealthCheck> change) {
		return with((options) -> {
			options.healthCheck = Objects.requireNonNullElseGet(options.healthCheck, UpstreamOptions.HealthCheck::new);
			change.accept(options.healthCheck);
		});
	}

	/** The HTTP version spoken to an upstream. */
	public enum Protocol {

		/** HTTP/1.1, the default. */
		HTTP1,

		/** HTTP/2 over TLS. */
		H2,

		/** HTTP/2 without TLS, with prior knowledge. */
		H2C

	}

	/** How a pool picks an address. All three honour weights. */
	public enum Balance {

		/** In turn, the default. */
		ROUND_ROBIN,

		/** The one with the fewest requests in flight. */
		LEAST_REQUESTS,

		/** The same one for the same {@link UpstreamSpec#hashKey key}. */
		HASH

	}

}
