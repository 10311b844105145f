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

	private static final AttributeKey<OriginalTarget> ORIGINAL_TARGET = AttributeKey.valueOf("stoma.originalTarget");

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

	/** Keeps the path and query as sent, before illegal characters are encoded. */
	public static void rememberTarget(Connection request, String target) {
		request.channel().attr(ORIGINAL_TARGET).set(new OriginalTarget(request, target));
	}

	/** The path and query as they were sent, if they had illegal characters. */
	public static @Nullable String originalTarget(ServerHttpRequest request) {
		if (!(of(request) instanceof Connection own)) {
			return null;
		}
		OriginalTarget latest = own.channel().attr(ORIGINAL_TARGET).get();
		return (latest != null && latest.request() == own) ? latest.target() : null;
	}

	private record OriginalTarget(Connection request, String target) {
	}

}
