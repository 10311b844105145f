package dev.stoma.internal.policy.resourcefilter;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Redactor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code resource-filter}.
 */
public record ResourceFilterHandler(JsonPruner pruner, InspectedTypes types, DataSize limit) implements Redactor {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.traffic.ResourceFilter");

	@Override
	public Policy forRoute(RouteContext context) {
		if (context.policy().isConditional()) {
			context.route()
				.policies()
				.stream()
				.takeWhile((outer) -> !outer.name().equals(context.policy().name()))
				.filter((outer) -> outer.type().equals("cache"))
				.findFirst()
				.ifPresent((cache) -> context.check(false, "priority",
						"With when or skip, the cache '" + cache.name() + "' would serve one caller's unfiltered "
								+ "response to others. Give the filter a priority below " + cache.priority()));
		}
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		// Ask for the whole body: a range could be valid JSON in which no path matches.
		exchange.request()
			.removeHeader("Range")
			.removeHeader("Request-Range")
			.removeHeader("If-Range")
			.header("Accept-Encoding", "identity");
		return chain.next(exchange).flatMap((response) -> filter(exchange, response));
	}

	private Mono<GatewayResponse> filter(GatewayExchange exchange, GatewayResponse response) {
		if (response.error() != null) {
			return Mono.just(response);
		}
		boolean covered = this.types.cover(response);
		if (response.status() == 206
				&& (covered || InspectedTypes.readings(response).anyMatch("multipart/byteranges"::equals))) {
			return Mono.error(failure(exchange, response, "The upstream sent only a part of it"));
		}
		if (response.status() == 304 ? covered || confirmsWeakTag(exchange.request(), response)
				: covered && exchange.request().method().equals("HEAD")) {
			// Takes away the length and digests of the unfiltered body.
			response.body().setStream(Flux.empty());
			return Mono.just(response);
		}
		if (!covered || response.status() < 200 || response.body().isEmpty()) {
			return Mono.just(response);
		}
		return response.body()
			.text(this.limit)
			.onErrorMap((error) -> unreadable(exchange, response, error))
			.map((json) -> json.isEmpty() ? response : replace(exchange, response, json));
	}

	/**
	 * A 304 seldom has a type, but a weak ETag in If-None-Match marks a filtered copy.
	 */
	private static boolean confirmsWeakTag(GatewayRequest request, GatewayResponse response) {
		String weak = "W/" + response.header("etag");
		return request.headers("if-none-match").stream().anyMatch((tags) -> tags.contains(weak));
	}

	private GatewayResponse replace(GatewayExchange exchange, GatewayResponse response, String json) {
		String type = response.header("content-type");
		try {
			response.body().setBytes(this.pruner.prune(json, HeaderText.isJsonLines(type)));
		}
		catch (IOException ex) {
			throw failure(exchange, response, "It is not valid JSON, or nests too deeply");
		}
		Charset charset = ContentCodings.declaredCharset(type);
		return (charset == null || charset.equals(StandardCharsets.UTF_8)) ? response
				: response.header("Content-Type", HeaderText.mediaType(type) + ";charset=UTF-8");
	}

	private static GatewayException unreadable(GatewayExchange exchange, GatewayResponse response, Throwable error) {
		if (error instanceof GatewayException known) {
			return (known.status() == 502 && !known.isUpstreamFailure())
					? failure(exchange, response, known.getMessage()) : known;
		}
		return failure(exchange, response, "It broke off").asUpstreamFailure();
	}

	private static GatewayException failure(GatewayExchange exchange, GatewayResponse response, String reason) {
		response.discard();
		logger.warn("Request {} on route '{}': the response cannot be filtered. {}", exchange.requestId(),
				exchange.route().id(), reason);
		return new GatewayException(502, "filter_failed", "The response cannot be filtered. " + reason);
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return true;
	}

}
