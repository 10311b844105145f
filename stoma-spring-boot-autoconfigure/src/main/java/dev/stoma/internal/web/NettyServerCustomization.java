package dev.stoma.internal.web;

import reactor.netty.http.server.HttpServer;

/** Installs {@link RawTargets} and {@link RequestBacklog} on Reactor Netty's server. */
public final class NettyServerCustomization {

	private NettyServerCustomization() {
	}

	public static HttpServer applyTo(HttpServer server) {
		return server.doOnConnection(RawTargets::inspect).childObserve(RequestBacklog::observe);
	}

}
