package dev.stoma.internal.support;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

/**
 * An upstream as it was declared, in YAML or in Java. The fields are the YAML keys, and
 * null means not stated.
 */
public final class UpstreamOptions {

	/** The entry of {@code stoma.upstreams} that this stands for. Not a YAML key. */
	public transient @Nullable String name;

	public @Nullable String url;

	public @Nullable List<Address> urls;

	/** An {@code Upstream}; in YAML, a bean's name. */
	public @Nullable Object handler;

	/** A {@code RouterFunction} or {@code WebHandler}; in YAML, a bean's name. */
	public @Nullable Object service;

	public @Nullable Boolean local;

	public @Nullable Lambda lambda;

	public @Nullable String stripPrefix;

	public @Nullable Rewrite rewritePath;

	/** The Java form of {@code rewrite-path}. Not a YAML key. */
	public transient @Nullable UnaryOperator<String> rewriteFunction;

	public @Nullable Map<String, String> headers;

	public @Nullable Boolean preserveHost;

	public @Nullable Boolean rewriteLocation;

	public @Nullable Duration connectTimeout;

	public @Nullable Duration responseTimeout;

	public @Nullable Integer maxConnections;

	public @Nullable Duration maxIdleTime;

	public @Nullable String sslBundle;

	public @Nullable Protocol protocol;

	public @Nullable Balance balance;

	public @Nullable String hashKey;

	public @Nullable HealthCheck healthCheck;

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

		public @Nullable String url;

		public int weight = 1;

	}

	/** A regular expression on the raw path, and what replaces its first match. */
	public static final class Rewrite {

		public @Nullable String regex;

		public @Nullable String replacement;

	}

	/** An AWS Lambda function. */
	public static final class Lambda {

		public @Nullable String function;

		public @Nullable String region;

		public @Nullable String qualifier;

		public @Nullable String endpoint;

	}

	/** An active check of each address. */
	public static final class HealthCheck {

		public @Nullable String path;

		public Duration interval = Duration.ofSeconds(10);

		public Duration timeout = Duration.ofSeconds(2);

		public int healthyAfter = 2;

		public int unhealthyAfter = 3;

	}

}
