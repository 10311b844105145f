package dev.stoma.internal.policy.staticfiles;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.body.ExactLength;
import dev.stoma.internal.support.http.HeaderText;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.io.Resource;
import org.springframework.http.MediaType;
import org.springframework.http.codec.ResourceHttpMessageWriter;
import org.springframework.web.reactive.resource.ResourceWebHandler;
import org.springframework.web.server.ServerWebExchange;

/**
 * Answers with one file through Spring's handler, which sees to types, validators and
 * ranges.
 */
public final class FileResponder {

	private static final int PIECE = 64 * 1024;

	private static final Pattern ONE_RANGE = Pattern.compile("bytes=(\\d{1,18}-\\d{0,18}|-\\d{1,18})");

	/** Browsers insist on these types, and Spring's list lacks some of them. */
	private static final Map<String, MediaType> TYPES = Map.of("mjs", new MediaType("text", "javascript"), "wasm",
			new MediaType("application", "wasm"), "webmanifest", new MediaType("application", "manifest+json"), "map",
			MediaType.APPLICATION_JSON, "md", MediaType.TEXT_MARKDOWN);

	private final ResourceHttpMessageWriter writer = new ResourceHttpMessageWriter(PIECE);

	private final String cacheControl;

	public FileResponder(String cacheControl) {
		this.cacheControl = cacheControl;
	}

	/** To be called and subscribed on a thread that may block. */
	Mono<GatewayResponse> send(Resource file, GatewayExchange exchange) {
		long length;
		String tag;
		try {
			length = file.contentLength();
			tag = entityTag(file, length);
		}
		catch (IOException ex) {
			return Mono.error(ex);
		}
		// Spring checks If-Match only for methods that change something.
		List<String> required = HeaderText.tokens(exchange.request().headers("if-match"));
		if (!required.isEmpty() && !required.contains(tag) && !required.contains("*")) {
			return Mono.error(new GatewayException(412, "precondition_failed", "The file has changed"));
		}
		GatewayExchange own = exchange.fork();
		if ("*".equals(own.request().header("if-none-match"))) {
			own.request().header("If-None-Match", tag);
		}
		dropUnusableRange(own.request(), tag);
		ResourceWebHandler handler = handlerOf(file, tag);
		return Policy.of((bridged, unused) -> handler.handle(bridged))
			.apply(own, (unused) -> Mono.empty())
			.map((response) -> finish(response, file, length));
	}

	/**
	 * Reproducible builds give every file the same time, and a page that names new
	 * bundles often keeps its length. So a small file's tag comes from its content.
	 */
	private static String entityTag(Resource file, long length) throws IOException {
		return '"' + ((length <= PIECE) ? HexFormat.of().formatHex(Digests.sha256(file.getContentAsByteArray()), 0, 12)
				: Long.toHexString(file.lastModified()) + "-" + Long.toHexString(length)) + '"';
	}

	/**
	 * Spring ignores If-Range, and would give a part of a new file to a client that holds
	 * the start of the old one (RFC 9110, section 13.1.5).
	 */
	private static void dropUnusableRange(GatewayRequest request, String tag) {
		String range = request.header("range");
		String condition = request.header("if-range");
		if (range != null && (!ONE_RANGE.matcher(range).matches() || (condition != null && !condition.equals(tag)))) {
			request.removeHeader("range");
		}
	}

	private ResourceWebHandler handlerOf(Resource file, String tag) {
		ResourceWebHandler handler = new ResourceWebHandler() {
			@Override
			protected Mono<Resource> getResource(ServerWebExchange exchange) {
				return Mono.just(file);
			}
		};
		handler.setResourceHttpMessageWriter(this.writer);
		handler.setMediaTypes(TYPES);
		handler.setEtagGenerator((resource) -> tag);
		return handler;
	}

	private GatewayResponse finish(GatewayResponse response, Resource file, long length) {
		if (response.status() == 416) {
			response.body().clear();
			response.header("Content-Range", "bytes */" + length);
		}
		else {
			// A page names the other files, so a stale one would outlive them.
			response.header("Cache-Control",
					String.valueOf(file.getFilename()).matches("(?i).*\\.html?") ? "no-cache" : this.cacheControl);
		}
		long declared = response.body().length();
		if (declared != 0) {
			// Spring reads a jar's entry on whichever thread asks for more.
			response.body()
				.decorate((chunks) -> ExactLength.enforce(chunks, declared).subscribeOn(Schedulers.boundedElastic()));
		}
		return response.origin(GatewayResponse.Origin.UPSTREAM);
	}

}
