package dev.stoma.internal.exchange;

import java.util.Set;

import dev.stoma.internal.hooks.TrailerCapture;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.FilteredTrailers;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of a client's trailers may go upstream at all (RFC 9110, section 6.5.1).
 */
final class RequestTrailers {

	/** These steer a request, so they count only where guards see them. */
	private static final Set<String> CONTROLS = Set.of("expect", "max-forwards", "pragma", "trailer", "via", "cdn-loop",
			"x-http-method-override", "x-http-method", "x-method-override", "x-original-url", "x-rewrite-url");

	private static final Set<String> CHECKSUMS = Set.of("content-digest", "content-md5");

	private RequestTrailers() {
	}

	/** The request's trailers, or null if it can have none. */
	static @Nullable FilteredTrailers of(InboundRequest inbound) {
		TrailerCapture capture = inbound.trailerCapture();
		return (capture == null) ? null : new FilteredTrailers(
				() -> FilteredTrailers.without(capture.trailers(), (name) -> isBarred(name, inbound.wireHeaders())));
	}

	private static boolean isBarred(String name, HttpHeaders head) {
		return HeaderText.isManaged(name) || CONTROLS.contains(name) || ClientOrigin.isForwardingHeader(name)
				|| (CallerHeaders.isStandard(name) && !CHECKSUMS.contains(name))
				|| !HeaderText.valuesInAnySpelling(head, name).isEmpty()
				|| HopByHop.named(head).stream().anyMatch((named) -> HeaderText.sameName(named, name));
	}

}
