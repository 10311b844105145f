package dev.stoma.internal.support.message;

import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;

import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;

/**
 * What the server knows of a request, and WebFlux does not.
 */
public final class NativeRequests {

	private static final AttributeKey<Mended> MENDED = AttributeKey.valueOf("stoma.mendedTarget");

	private NativeRequests() {
	}

	/** The server's own request object, if there is one. */
	public static @Nullable Object of(ServerHttpRequest request) {
		try {
			return (request instanceof AbstractServerHttpRequest || request instanceof ServerHttpRequestDecorator)
					? ServerHttpRequestDecorator.getNativeRequest(request) : null;
		}
		catch (IllegalStateException | IllegalArgumentException ex) {
			// Spring's mock requests have none, and say so only by throwing.
			return null;
		}
	}

	/** Keeps the path and query of a request that is about to be mended. */
	public static void rememberTarget(Connection request, String target) {
		request.channel().attr(MENDED).set(new Mended(request, target));
	}

	/** The path and query as they were sent, if they had to be mended. */
	public static @Nullable String unmendedTarget(ServerHttpRequest request) {
		if (!(of(request) instanceof Connection own)) {
			return null;
		}
		Mended latest = own.channel().attr(MENDED).get();
		return (latest != null && latest.request() == own) ? latest.target() : null;
	}

	private record Mended(Connection request, String target) {
	}

}
