package dev.stoma.internal.web;

import reactor.netty.http.server.HttpServer;

/**
 * What Reactor Netty's server needs before it can take a gateway's traffic.
 */
public final class NettyServerCustomization {

	private NettyServerCustomization() {
	}

	public static HttpServer applyTo(HttpServer server) {
		return server.doOnConnection(RawTargets::inspect).childObserve(RequestBacklog::observe);
	}

}
