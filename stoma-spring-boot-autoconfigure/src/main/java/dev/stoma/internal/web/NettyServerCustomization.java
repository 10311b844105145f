package dev.stoma.internal.web;

import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.hooks.TrailerCapture;
import dev.stoma.internal.server.GatewayServer;
import reactor.netty.http.server.HttpServer;

/** Installs all that a gateway needs on Reactor Netty's server. */
public final class NettyServerCustomization {

	private final GatewayServer server;

	/**
	 * Creates the customization of one server.
	 * @param basePath the application's {@code spring.webflux.base-path}
	 */
	public NettyServerCustomization(GatewayEngine engine, String basePath) {
		GatewayEnvironment environment = engine.services().environment();
		this.server = new GatewayServer(environment.server(), environment.clock(), new EarlyRefusals(engine, basePath));
	}

	public HttpServer applyTo(HttpServer server) {
		return this.server.applyTo(server)
			.doOnConnection(RawTargets::inspect)
			.doOnConnection(TrailerCapture::install)
			.childObserve(RequestBacklog::observe);
	}

	public GatewayServer server() {
		return this.server;
	}

}
