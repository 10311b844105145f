package dev.stoma.internal.policy.cache;

import java.util.Arrays;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** Makes responses from stored ones, and says on each response what the cache did. */
final class CacheResponses {

	private static final AsciiString CACHE_STATUS = AsciiString.cached("Cache-Status");

	private static final AsciiString AGE = AsciiString.cached("Age");

	/** What a 304 leaves out, since it has no content to describe (RFC 9110, 15.4.5). */
	private static final List<String> CONTENT_HEADERS = List.of("content-length", "content-type", "content-encoding",
			"content-language", "content-md5", "content-digest");

	private final String policyName;

	private final AsciiString statusHeader;

	CacheResponses(String policyName, String statusHeader) {
		this.policyName = policyName;
		this.statusHeader = AsciiString.cached(statusHeader);
	}

	/** Answers from a stored response without having asked the upstream. */
	GatewayResponse hit(CacheRequest request, StoredResponse stored, long now) {
		long remaining = stored.freshness().remaining(now);
		return (remaining > 0)
				? reuse(request, stored, now, CacheStatus.HIT, "hit; ttl=" + seconds(stored.freshness(), now))
				: reuse(request, stored, now, CacheStatus.STALE,
						"hit; ttl=" + Math.min(-1, seconds(stored.freshness(), now)));
	}

	/** Answers from a stored response: whole, in part, or with a 304. */
	GatewayResponse reuse(CacheRequest request, StoredResponse stored, long now, CacheStatus outcome,
			String parameters) {
		GatewayResponse response = GatewayResponse.of(stored.head().status()).origin(GatewayResponse.Origin.UPSTREAM);
		HttpHeaders headers = stored.copyHeaders().add(AGE, Long.toString(stored.freshness().age(now) / 1000));
		MessageParts.of(response).headers(headers);
		if (request.isConditional() && response.status() < 300
				&& Validators.clientHas(request.request(), stored.head(), now)) {
			response.status(304);
			CONTENT_HEADERS.forEach(headers::remove);
		}
		else if (!request.isHead()) {
			byte[] body = request.hasRange() ? slice(request.request(), stored, response) : stored.body();
			MessageParts.of(response).payload(Payload.of(body));
		}
		return label(response, outcome, parameters);
	}

	private static byte[] slice(GatewayRequest request, StoredResponse stored, GatewayResponse response) {
		byte[] body = stored.body();
		ByteRange range = ByteRange.of(request.headers("range"), body.length);
		if (range == null || response.status() != 200 || body.length == 0
				|| !Validators.rangeApplies(request.header("if-range"), stored.head())) {
			return body;
		}
		if (!range.isSatisfiable()) {
			// The stored headers would let a cache further out keep the refusal.
			CONTENT_HEADERS.forEach(response::removeHeader);
			response.removeHeader("cache-control").removeHeader("expires");
		}
		response.status(range.isSatisfiable() ? 206 : 416)
			.removeHeader("content-md5")
			.removeHeader("content-digest")
			.header("Content-Range", range.contentRange(body.length))
			.header("Content-Length", Integer.toString(range.to() - range.from()));
		return Arrays.copyOfRange(body, range.from(), range.to());
	}

	/** Readies the upstream's own response for the client. */
	GatewayResponse forward(GatewayResponse response, CacheStatus outcome, String parameters) {
		StoredHeaders.removeInstructions(MessageParts.of(response).headers());
		return label(response, outcome, parameters);
	}

	GatewayException notCached() {
		return new GatewayException(504, "not_cached", "The cache has no response for this request")
			.header(this.statusHeader.toString(), CacheStatus.BYPASS.name())
			.header(CACHE_STATUS.toString(), "stoma; detail=only-if-cached");
	}

	private GatewayResponse label(GatewayResponse response, CacheStatus outcome, String parameters) {
		HttpHeaders headers = MessageParts.of(response).headers();
		String own = "stoma; " + parameters;
		headers.set(this.statusHeader, outcome.name())
			.set(CACHE_STATUS, headers.contains(CACHE_STATUS)
					? String.join(", ", headers.getAll(CACHE_STATUS)) + ", " + own : own);
		return response;
	}

	/** Offers the outcome as a debug header and to the trace. */
	void explain(GatewayExchange exchange, GatewayResponse response) {
		String outcome = MessageParts.of(response).headers().get(this.statusHeader, "");
		exchange.debug("x-stoma-cache-status", outcome);
		exchange.trace(this.policyName, outcome, Map.of());
	}

	/** Offers the times of the response that a client gets as debug headers. */
	static void explain(GatewayExchange exchange, Freshness freshness, long now) {
		if (exchange.isDebugging()) {
			exchange.debug("x-stoma-cache-ttl", freshness.lifetime() / 1000);
			exchange.debug("x-stoma-cache-expires-in", Math.max(0, seconds(freshness, now)));
		}
	}

	/** The lifetime less the {@code Age} that is sent, so that the two add up. */
	private static long seconds(Freshness freshness, long now) {
		return freshness.lifetime() / 1000 - freshness.age(now) / 1000;
	}

}
