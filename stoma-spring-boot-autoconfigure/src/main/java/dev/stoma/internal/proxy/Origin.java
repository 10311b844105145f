package dev.stoma.internal.proxy;

import java.time.Duration;

import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

/**
 * An address and how to speak to it. Equal origins can share connections.
 *
 * @param host a name or an address literal, without brackets
 * @param port the port
 * @param tls whether to use TLS
 * @param http2 whether to speak HTTP/2
 * @param tlsSettings how to use TLS
 * @param proxy the proxy to connect through, if any
 * @param connectTimeout the wait for a connection
 * @param maxConnections the most connections
 * @param maxIdleTime how long an unused connection is kept
 * @param maxLifeTime the age at which a connection is retired; null for the default
 * @param pingInterval the silence after which HTTP/2 sends a PING; null for the default
 */
public record Origin(String host, int port, boolean tls, boolean http2, TlsSettings tlsSettings,
		@Nullable ProxySettings proxy, Duration connectTimeout, int maxConnections, Duration maxIdleTime,
		@Nullable Duration maxLifeTime, @Nullable Duration pingInterval) {

	/** The host and port as {@code Host} gives them, without a default port. */
	String authority() {
		String full = NetUtil.toSocketAddressString(this.host, this.port);
		return (this.port == (this.tls ? 443 : 80)) ? full.substring(0, full.lastIndexOf(':')) : full;
	}

	@Override
	public String toString() {
		return (this.tls ? "https://" : "http://") + NetUtil.toSocketAddressString(this.host, this.port);
	}

}
