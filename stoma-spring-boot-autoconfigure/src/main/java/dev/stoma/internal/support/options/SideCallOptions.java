package dev.stoma.internal.support.options;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

/** The keys under {@code stoma.side-calls}. */
public final class SideCallOptions {

	/**
	 * A Boot SSL bundle, whose CAs are trusted beside the JVM's. By default, that of
	 * upstream-defaults.
	 */
	public @Nullable String sslBundle;

	/** The HTTP proxy to connect through. By default, that of upstream-defaults. */
	public UpstreamOptions.@Nullable HttpProxy proxy;

	/** The longest wait for a connection. */
	public Duration connectTimeout = Duration.ofSeconds(10);

	/** The most connections to each address. */
	public int maxConnections = 500;

	/** How long an unused connection is kept. */
	public Duration maxIdleTime = Duration.ofSeconds(20);

	/** The age at which a connection is retired. By default, a minute for a host name. */
	public @Nullable Duration maxLifeTime;

}
