package dev.stoma.internal.policy.cache;

import java.util.List;
import java.util.Set;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.store.CacheKey;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/** A request as the cache sees it: where its response is kept, and what it allows. */
final class CacheRequest {

	private static final AsciiString METHOD_OVERRIDE = AsciiString.cached("x-http-method-override");

	private final GatewayExchange exchange;

	private final GatewayRequest request;

	private final GatewayRequest original;

	private final HttpHeaders headers;

	private final Set<String> credentialNames;

	private final CacheControl control;

	private final String target;

	private final boolean personal;

	private final CacheKey key;

	private final CachedRoute route;

	private final String revision;

	/**
	 * Reads a request, which must then stay as it is.
	 * @param reuseKey as {@link RouteContext#reuseKey}
	 * @param bodyDigest stands for the body; empty for GET and HEAD
	 */
	CacheRequest(GatewayExchange exchange, CacheSettings settings, CachedRoute route, String reuseKey,
			String bodyDigest) {
		this.route = route;
		this.revision = route.revision(exchange);
		this.exchange = exchange;
		this.request = exchange.request();
		this.original = exchange.originalRequest();
		this.headers = MessageParts.of(this.request).headers();
		this.credentialNames = route.credentialNames();
		this.control = this.headers.contains(HttpHeaderNames.CACHE_CONTROL)
				? CacheControl.parse(this.headers.getAll(HttpHeaderNames.CACHE_CONTROL)) : CacheControl.NONE;
		this.target = CacheKeys.target(this.original, this.credentialNames);
		Identity owner = owner(exchange, settings);
		this.personal = owner != null;
		String custom = (settings.key() != null) ? settings.key().apply(exchange) : null;
		String scope = CacheKeys.scope(exchange, method(), owner, bodyDigest, reuseKey);
		this.key = (custom != null && !custom.isBlank()) ? CacheKey.of(route.id(), scope, custom)
				: CacheKey.of(route.id(), CacheKeys.withEdits(scope, this.request, this.target), this.target);
	}

	/** The caller for whom alone the response is kept, if any. */
	static @Nullable Identity owner(GatewayExchange exchange, CacheSettings settings) {
		Identity identity = exchange.identity();
		return (settings.perIdentity() && identity != null && !identity.name().isBlank()) ? identity : null;
	}

	/** Whether the response could depend on something that no key covers. */
	static boolean isOpaque(GatewayRequest request) {
		return request.isUpgrade() || MessageParts.of(request).headers().contains(METHOD_OVERRIDE);
	}

	static boolean isRetrieval(GatewayRequest request) {
		return request.method().equals("GET") || request.method().equals("HEAD");
	}

	GatewayExchange exchange() {
		return this.exchange;
	}

	GatewayRequest request() {
		return this.request;
	}

	CacheControl control() {
		return this.control;
	}

	CacheKey key() {
		return this.key;
	}

	/** As {@link RouteContext#revision}. */
	String revision() {
		return this.revision;
	}

	/**
	 * Whether the response was stored for the upstream and the redactors that are in
	 * force.
	 */
	boolean fits(StoredResponse stored) {
		return stored.revision() == null || this.revision.equals(stored.revision());
	}

	/** Whether the response is from the upstream that the key names. */
	boolean isAnsweredByKeyedUpstream(GatewayResponse response) {
		return this.route.confirmUpstream(this.exchange, response);
	}

	/** The client's path and query. */
	String target() {
		return this.target;
	}

	/** The method whose entries this request reads. */
	String method() {
		return isHead() ? "GET" : this.request.method();
	}

	boolean isHead() {
		return this.request.method().equals("HEAD");
	}

	String variant(List<String> names) {
		return Vary.variant(names, this.request, this.original);
	}

	/**
	 * Worked out each time, since a policy inside the cache may yet identify the caller.
	 */
	CallerKind caller() {
		if (this.personal) {
			return CallerKind.PLAIN;
		}
		return CallerKind.of(sent(HttpHeaderNames.COOKIE),
				this.exchange.identity() != null || sent(HttpHeaderNames.AUTHORIZATION) || hasOtherCredentials());
	}

	/**
	 * Whether the response may vary by a header that was made from the identity inside
	 * the cache.
	 */
	boolean mayVaryByIdentity(ResponseHead response, GatewayRequest forwarded) {
		return !this.personal && this.exchange.identity() != null
				&& Vary.maySelectUnseen(Vary.names(response.headers()), this.request, forwarded);
	}

	private boolean hasOtherCredentials() {
		return !this.credentialNames.isEmpty() && (this.credentialNames.stream().anyMatch(this::sent)
				|| !this.target.equals(CacheKeys.target(this.original, Set.of())));
	}

	/** Whether the header is there, or was before a policy took it out. */
	private boolean sent(CharSequence name) {
		return this.headers.contains(name) || MessageParts.of(this.original).headers().contains(name);
	}

	/** Whether the client asks if its own copy is still good. */
	boolean isConditional() {
		return this.headers.contains(HttpHeaderNames.IF_NONE_MATCH)
				|| this.headers.contains(HttpHeaderNames.IF_MODIFIED_SINCE);
	}

	boolean hasRange() {
		return this.headers.contains(HttpHeaderNames.RANGE) && this.request.method().equals("GET");
	}

	/** Whether it has a precondition or a range that only the upstream can judge. */
	boolean needsUpstream() {
		return this.headers.contains(HttpHeaderNames.IF_MATCH)
				|| this.headers.contains(HttpHeaderNames.IF_UNMODIFIED_SINCE)
				|| (!isRetrieval(this.request) && isConditional())
				|| (hasRange() && ByteRange.of(this.request.headers("range"), 0) == null);
	}

}
