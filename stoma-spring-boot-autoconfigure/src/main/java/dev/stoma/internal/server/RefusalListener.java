package dev.stoma.internal.server;

import java.net.InetAddress;

import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServerRequest;

/** Hears of requests that were refused before they reached the gateway's web filter. */
public interface RefusalListener {

	/**
	 * Called on the event loop, once the response has been written.
	 * @param request null if not even its first line could be read
	 * @param byServer false if WebFlux or an earlier web filter refused it
	 */
	void refused(@Nullable HttpServerRequest request, @Nullable InetAddress peer, int status, boolean byServer);

}
