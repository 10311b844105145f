package dev.stoma.internal.server;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.body.Compressor;
import dev.stoma.internal.support.http.CompressionRules;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/**
 * Holds {@code server.compression} to the {@link CompressionRules} for routed responses.
 * Boot's options still say which responses qualify, and Reactor Netty still encodes them,
 * so a web filter that reads the body sees it plain.
 */
public final class ServerCompression {

	private final BiPredicate<HttpServerRequest, HttpServerResponse> qualifies;

	private final CompressionRules rules;

	private ServerCompression(BiPredicate<HttpServerRequest, HttpServerResponse> qualifies, int minSize) {
		List<String> codings = new ArrayList<>(Compressor.codings());
		codings.add("deflate");
		this.qualifies = qualifies;
		this.rules = new CompressionRules(codings, minSize);
	}

	static @Nullable ServerCompression of(HttpServerConfig config) {
		BiPredicate<HttpServerRequest, HttpServerResponse> predicate = config.compressPredicate();
		return (predicate != null || config.minCompressionSize() > 0) ? new ServerCompression(
				(predicate != null) ? predicate : (request, response) -> true, config.minCompressionSize()) : null;
	}

	/**
	 * With no condition at all, Reactor Netty would fix one encoder to each connection.
	 */
	static HttpServer decidePerResponse(HttpServer server) {
		HttpServerConfig config = server.configuration();
		return (config.minCompressionSize() == 0 && config.compressPredicate() == null)
				? server.compress((request, response) -> true) : server;
	}

	/** Decides for a response whose headers are final and not yet sent. */
	public void apply(HttpServerRequest request, HttpServerResponse response, int status) {
		HttpHeaders headers = response.status(status).responseHeaders();
		boolean http10 = request.version().equals(HttpVersion.HTTP_1_0);
		boolean head = request.method().equals(HttpMethod.HEAD);
		// A 304 rarely says what type the 200 has.
		boolean qualifies = (status == 304 && !headers.contains(HttpHeaderNames.CONTENT_TYPE))
				|| this.qualifies.test(request, response);
		// Netty's encoder sends chunks, which HTTP/1.0 lacks (RFC 9112, section 6.1).
		String coding = qualifies
				? this.rules.negotiate(http10 ? EmptyHttpHeaders.INSTANCE : request.requestHeaders(), status, headers)
				: null;
		if (coding == null) {
			response.compression(false);
		}
		else if (head) {
			headers.remove(HttpHeaderNames.CONTENT_LENGTH).set(HttpHeaderNames.CONTENT_ENCODING, coding);
			response.chunkedTransfer(request.version().majorVersion() == 1).compression(false);
		}
		else {
			ServerPipeline.chooseCoding(request, coding);
		}
	}

}
