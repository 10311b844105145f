package dev.stoma.internal.support.options;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * An upstream as it was declared, in YAML or in Java. The fields are the YAML keys, and
 * null means not stated.
 */
public final class UpstreamOptions {

	public static final Duration DEFAULT_CONNECT_TIMEOUT = Duration.ofSeconds(5);

	public static final Duration DEFAULT_RESPONSE_TIMEOUT = Duration.ofSeconds(60);

	public static final int DEFAULT_MAX_CONNECTIONS = 2000;

	public static final Duration DEFAULT_MAX_IDLE_TIME = Duration.ofSeconds(30);

	public static final Protocol DEFAULT_PROTOCOL = Protocol.HTTP1;

	public static final Balance DEFAULT_BALANCE = Balance.ROUND_ROBIN;

	public static final Duration DEFAULT_EJECT_FOR = Duration.ofSeconds(30);

	/** The entry of {@code stoma.upstreams} that this stands for. Not a YAML key. */
	public transient @Nullable String name;

	/** An HTTP or HTTPS address, whose path is a prefix; or lb://name. */
	public @Nullable String url;

	/** A pool of addresses. */
	public @Nullable List<Address> urls;

	/** An {@code Upstream}; in YAML, a bean's name. */
	public @Nullable Object handler;

	/** A {@code RouterFunction} or {@code WebHandler}; in YAML, a bean's name. */
	public @Nullable Object service;

	/** The name under which YAML gave the handler or the service. Not a YAML key. */
	public transient @Nullable String beanName;

	/** Whether the application's own controllers answer. */
	public @Nullable Boolean local;

	/** An AWS Lambda function to call. */
	public @Nullable Lambda lambda;

	/** The path to send, with variables of the route, as in /users/{id}. */
	public @Nullable String path;

	/** Whole leading segments to remove from the path, base-path included. */
	public @Nullable String stripPrefix;

	/** A rewrite of the raw path. */
	public @Nullable Rewrite rewritePath;

	/** The Java form of {@code rewrite-path}. Not a YAML key. */
	public transient @Nullable UnaryOperator<String> rewriteFunction;

	/** Templates of headers to set on the upstream request. */
	public @Nullable Map<String, String> headers;

	/** Whether to send the client's Host. By default, {@code false}. */
	public @Nullable Boolean preserveHost;

	/** The Host header to send, in place of the one in the URL. */
	public @Nullable String host;

	/**
	 * Whether a Location that points at the upstream is mapped back. By default,
	 * {@code true}.
	 */
	public @Nullable Boolean rewriteLocation;

	/**
	 * Whether the gateway itself follows a redirect of a GET or a HEAD within the same
	 * origin. By default, {@code false}.
	 */
	public @Nullable Boolean followRedirects;

	/**
	 * Whether the Path and Domain of cookies are mapped to the public address. By
	 * default, {@code false}.
	 */
	public @Nullable Boolean rewriteCookies;

	/**
	 * Whether 103 and other interim responses are passed on. By default, on, except for
	 * HTTP/1.1 requests that came through a proxy.
	 */
	public @Nullable Boolean interimResponses;

	/** The protocols beside WebSocket to which a client may switch, such as SPDY/3.1. */
	public @Nullable List<String> upgrades;

	/** The longest wait for a connection. */
	public @Nullable Duration connectTimeout;

	/** The longest wait for headers once the request is sent. */
	public @Nullable Duration responseTimeout;

	/** The most connections to each address. */
	public @Nullable Integer maxConnections;

	/** How long an unused connection is kept. */
	public @Nullable Duration maxIdleTime;

	/** The age at which a connection is retired. By default, a minute for a host name. */
	public @Nullable Duration maxLifeTime;

	/** The HTTP proxy to connect through: a URL, system, none, or options. */
	public @Nullable HttpProxy proxy;

	/** The name to send as SNI and to expect in the certificate. */
	public @Nullable String tlsName;

	/** A Boot SSL bundle, for private CAs and client certificates. */
	public @Nullable String sslBundle;

	/** The HTTP version to speak. */
	public @Nullable Protocol protocol;

	/**
	 * The names of ExchangeFilterFunction beans that each call passes, the outermost
	 * first.
	 */
	public @Nullable List<ExchangeFilterFunction> filters;

	/**
	 * The name of a WebClient bean to send through, in place of the gateway's connector.
	 */
	public @Nullable WebClient webClient;

	/** The silence after which an HTTP/2 connection is sent a PING; 0 for never. */
	public @Nullable Duration pingInterval;

	/** How a pool picks an address. */
	public @Nullable Balance balance;

	/** A template whose value picks the address when balance is hash. */
	public @Nullable String hashKey;

	/** An active check of each address. */
	public @Nullable HealthCheck healthCheck;

	/**
	 * The 5xx responses, failures and timeouts in a row that take an address out; 0 for
	 * never.
	 */
	public @Nullable Integer ejectAfter;

	/** How long an ejected address stays out. */
	public @Nullable Duration ejectFor;

	/** The name of a cookie that keeps a client on one address of a pool. */
	public @Nullable String stickyCookie;

	/** The URLs of {@code url} and {@code urls}, as they were written. */
	public List<String> allUrls() {
		List<String> all = new ArrayList<>(1);
		if (this.url != null) {
			all.add(this.url);
		}
		if (this.urls != null) {
			this.urls.forEach((address) -> all.add(String.valueOf(address.url)));
		}
		return all;
	}

	/** The HTTP version to speak. */
	public enum Protocol {

		HTTP1, H2, H2C

	}

	/** How a pool picks an address. */
	public enum Balance {

		ROUND_ROBIN, LEAST_REQUESTS, HASH

	}

	/** One address of a pool. In YAML it may be the URL alone. */
	public static final class Address {

		/** The address. */
		public @Nullable String url;

		/** The address's share of requests. */
		public int weight = 1;

	}

	/** One of the further rewrites. */
	public static final class RewriteStep {

		/** The regular expression. */
		public @Nullable String regex;

		/** What replaces the first match. */
		public @Nullable String replacement;

		/** Whether to replace every match. */
		public @Nullable Boolean all;

	}

	/** A regular expression on the raw path, and what replaces its first match. */
	public static final class Rewrite {

		/** The regular expression. */
		public @Nullable String regex;

		/** What replaces the first match. */
		public @Nullable String replacement;

		/** Whether to replace every match. */
		public @Nullable Boolean all;

		/** Further rewrites, each of the result of the one before. */
		public @Nullable List<RewriteStep> then;

		/** This step and the further ones. */
		public List<RewriteStep> steps() {
			RewriteStep first = new RewriteStep();
			first.regex = this.regex;
			first.replacement = this.replacement;
			first.all = this.all;
			return Stream.concat(Stream.of(first), Stream.ofNullable(this.then).flatMap(List::stream)).toList();
		}

	}

	/** An AWS Lambda function. */
	public static final class Lambda {

		/** The function's name or ARN. Required. */
		public @Nullable String function;

		/** The AWS region. */
		public @Nullable String region;

		/** A version or an alias. */
		public @Nullable String qualifier;

		/** A URL to call in place of AWS's. */
		public @Nullable String endpoint;

	}

	/** An active check of each address. */
	public static final class HealthCheck {

		/** The path to ask for. */
		public @Nullable String path;

		/** The time between checks. */
		public Duration interval = Duration.ofSeconds(10);

		/** The longest wait for an answer. */
		public Duration timeout = Duration.ofSeconds(2);

		/** The passes in a row that bring an address back. */
		public int healthyAfter = 2;

		/** The failures in a row that take an address out. */
		public int unhealthyAfter = 3;

	}

	/** An HTTP proxy. In YAML it may be the URL alone. */
	public static final class HttpProxy {

		/** The proxy as http://host:port; system for the JVM's settings; or none. */
		public @Nullable String url;

		/** The name for Basic authentication at the proxy. */
		public @Nullable String username;

		/** The password for Basic authentication at the proxy. */
		@SecretOption
		public @Nullable String password;

		/**
		 * The hosts to reach directly: names, *.suffix patterns, addresses and CIDR
		 * ranges.
		 */
		public List<String> except = List.of();

	}

}
