package dev.stoma.internal.proxy;

import java.net.InetSocketAddress;

import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.proxy.HttpProxyHandler;
import io.netty.util.AttributeKey;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP proxy between the gateway and one origin.
 *
 * @param address where it listens
 * @param authorization the value for {@code Proxy-Authorization}
 */
record ForwardProxy(InetSocketAddress address, @Nullable String authorization) {

	private static final AttributeKey<ForwardProxy> FORWARDING = AttributeKey.valueOf("stoma.forwardProxy");

	/**
	 * The proxy that reads and forwards this connection's requests. A tunnel has none.
	 */
	static @Nullable ForwardProxy forwarding(Channel channel) {
		return channel.hasAttr(FORWARDING) ? channel.attr(FORWARDING).get() : null;
	}

	void markForwarding(Channel channel) {
		channel.attr(FORWARDING).set(this);
	}

	/** The handler that sends {@code CONNECT}. */
	HttpProxyHandler tunnel(InetSocketAddress resolved) {
		HttpProxyHandler handler = new HttpProxyHandler(resolved, withCredentials(EmptyHttpHeaders.INSTANCE));
		// The connect timeout covers all the steps together.
		handler.setConnectTimeoutMillis(0);
		return handler;
	}

	/**
	 * A copy, so that the credentials cannot travel on to the origin in a later tunnel.
	 */
	HttpHeaders withCredentials(HttpHeaders headers) {
		return (this.authorization != null)
				? new DefaultHttpHeaders().add(headers).set(HttpHeaderNames.PROXY_AUTHORIZATION, this.authorization)
				: headers;
	}

	@Override
	public String toString() {
		return "proxy " + NetUtil.toSocketAddressString(this.address.getHostString(), this.address.getPort());
	}

}
