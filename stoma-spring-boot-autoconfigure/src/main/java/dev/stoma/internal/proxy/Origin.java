package dev.stoma.internal.proxy;

import java.time.Duration;

import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ssl.SslBundles;

/**
 * An upstream address and its connection settings. Equal origins can share a pool.
 *
 * @param host a name or an address literal, without brackets
 * @param port the port
 * @param tls whether to use TLS
 * @param http2 whether to speak HTTP/2
 * @param bundles where to find the SSL bundle
 * @param bundle the SSL bundle's name; null for the JDK's trust store
 * @param connectTimeout the wait for a connection
 * @param maxConnections the most connections
 * @param maxIdleTime how long an unused connection is kept
 */
public record Origin(String host, int port, boolean tls, boolean http2, @Nullable SslBundles bundles,
		@Nullable String bundle, Duration connectTimeout, int maxConnections, Duration maxIdleTime) {

	@Override
	public String toString() {
		return (this.tls ? "https://" : "http://") + NetUtil.toSocketAddressString(this.host, this.port);
	}

}
