package dev.stoma.internal.policy.callout;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.HeaderTemplates;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * What an {@code http-callout} takes from a reply, and demands of it.
 */
public final class CalloutReplyProcessor {

	/** Earlier policies and the call itself may need these as the client sent them. */
	private static final Set<String> CREDENTIALS = Set.of("authorization", "cookie");

	private final Map<String, Template> attributes;

	private final List<String> headerNames;

	private final HeaderTemplates headers;

	private final @Nullable Condition require;

	private final boolean requiresJson;

	private final boolean readsJson;

	public CalloutReplyProcessor(Map<String, Template> attributes, Map<String, Template> headers,
			@Nullable Condition require, PolicyContext context) {
		this.attributes = new LinkedHashMap<>(attributes);
		this.headerNames = List.copyOf(headers.keySet());
		this.headers = HeaderTemplates.of(headers, "set-headers", context);
		this.require = require;
		this.requiresJson = require != null && require.names().contains("json");
		this.readsJson = this.requiresJson || Stream.concat(attributes.values().stream(), headers.values().stream())
			.anyMatch((template) -> template.names().contains("json"));
		this.headerNames.stream()
			.filter((name) -> !CREDENTIALS.contains(name.toLowerCase(Locale.ROOT)))
			.forEach(context::reserveHeader);
	}

	/** Sets attributes and headers from a good reply, and applies {@code require}. */
	Mono<?> accept(GatewayExchange exchange, GatewayResponse reply, DataSize limit) {
		return content(reply, limit).doOnNext((content) -> {
			Map<String, ?> extras = content.extras();
			this.attributes.forEach((name, value) -> exchange.attribute(name, value.value(exchange, reply, extras)));
			// Malformed JSON must not satisfy a test such as json('banned') != true.
			if (this.requiresJson && content.malformed()) {
				throw denial(403);
			}
			enforce(exchange, reply, content);
			this.headers.apply(exchange.request(), exchange, reply, extras);
		});
	}

	/** Lets the request go on after a failure, unless {@code require} objects. */
	Mono<?> continueAfterFailure(GatewayExchange exchange, @Nullable GatewayResponse reply, DataSize limit) {
		return content(reply, limit).doOnNext((content) -> {
			enforce(exchange, reply, content);
			this.headerNames.forEach(exchange.request()::removeHeader);
		});
	}

	private void enforce(GatewayExchange exchange, @Nullable GatewayResponse reply, Content content) {
		if (this.require != null && !this.require.test(exchange, reply, content.extras())) {
			throw denial(403);
		}
	}

	private Mono<Content> content(@Nullable GatewayResponse reply, DataSize limit) {
		Content none = new Content(null, false);
		if (!this.readsJson || reply == null) {
			return Mono.just(none);
		}
		if (reply.body().isEmpty()) {
			// Only a 204 says that nothing is what the service meant to send.
			return Mono.just(new Content(null, reply.status() != 204));
		}
		return reply.body()
			.json(Object.class, limit)
			.map((tree) -> new Content(tree, false))
			.defaultIfEmpty(none)
			.onErrorReturn(new Content(null, true));
	}

	static GatewayException denial(int status) {
		return new GatewayException(status, "callout_denied", "The request was not permitted");
	}

	private record Content(@Nullable Object tree, boolean malformed) {

		Map<String, ?> extras() {
			Function<String, @Nullable Object> json = (path) -> Json.lookUp(this.tree, path);
			return Map.of("json", json);
		}

	}

}
