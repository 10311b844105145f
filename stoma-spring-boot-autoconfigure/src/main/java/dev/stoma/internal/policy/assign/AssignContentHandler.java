package dev.stoma.internal.policy.assign;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayMessage;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.JsonBodyRules;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.spi.Redactor;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code assign-content}.
 */
public record AssignContentHandler(JsonBodyRules rules, Fields onRequest, Fields onResponse) implements Redactor {

	/** A field that is set in a response hides the upstream's value. */
	@Override
	public Policy removals() {
		return new AssignContentHandler(this.rules,
				this.onRequest.namesCaller() ? this.onRequest : new Fields(null, null), this.onResponse);
	}

	@Override
	public boolean hidesData() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Mono<GatewayResponse> answer = chain.next(exchange);
		if (this.onResponse.exist()) {
			ResponseEditing.askForEditable(exchange.request());
			answer = answer.flatMap((response) -> editResponse(exchange, response).thenReturn(response));
		}
		return this.onRequest.exist() ? editRequest(exchange).then(answer) : answer;
	}

	private Mono<?> editRequest(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		Mono<Map<Object, @Nullable Object>> fields = Mono.defer(() -> this.onRequest.evaluate(exchange, null));
		return this.rules.classify(request).flatMap((content) -> switch (content) {
			case IGNORED -> Mono.empty();
			case EMPTY -> fields.doOnNext(request.body()::setJson);
			case JSON -> object(request)
				.switchIfEmpty(
						Mono.error(() -> new GatewayException(400, "invalid_json", "The body must be a JSON object")))
				.flatMap((object) -> merge(request, object, fields, this.onRequest.namesCaller()));
		});
	}

	private Mono<?> editResponse(GatewayExchange exchange, GatewayResponse response) {
		String type = response.header("content-type");
		if (!ResponseEditing.isSuccessWithContent(response) || response.status() == 206
				|| !this.rules.types().matches(type) || HeaderText.isJsonLines(type)) {
			return Mono.empty();
		}
		if (exchange.request().method().equals("HEAD")) {
			response.removeHeader("Content-Length");
			return Mono.empty();
		}
		Mono<Boolean> isEmpty = (response.header("content-encoding") == null || response.body().isEmpty())
				? JsonBodyRules.isEmpty(response.body())
				: response.body().bytes(this.rules.limit()).map((bytes) -> bytes.length == 0);
		return isEmpty.flatMap((empty) -> empty ? Mono.empty() : object(response))
			.flatMap((object) -> merge(response, object, this.onResponse.evaluate(exchange, response), false))
			.filter((changed) -> this.onResponse.vary())
			.doOnNext((changed) -> ResponseEditing.dropValidators(response));
	}

	private Mono<Map<?, ?>> object(GatewayMessage<?> message) {
		return message.body()
			.json(Object.class, this.rules.limit())
			.mapNotNull((value) -> (value instanceof Map<?, ?> map) ? map : null);
	}

	/** Merges the fields into the body, and emits only if there were any. */
	private static Mono<?> merge(GatewayMessage<?> message, Map<?, ?> object,
			Mono<Map<Object, @Nullable Object>> fields, boolean inAnyCase) {
		return fields.filter((values) -> !values.isEmpty()).doOnNext((values) -> {
			Map<Object, @Nullable Object> merged = new LinkedHashMap<>(object);
			if (inAnyCase) {
				// Go and .NET read a field whatever its letter case.
				Set<String> assigned = values.keySet()
					.stream()
					.map((name) -> LenientReadings.foldCase(name.toString()))
					.collect(Collectors.toSet());
				merged.keySet()
					.removeIf((name) -> !values.containsKey(name)
							&& assigned.contains(LenientReadings.foldCase(name.toString())));
			}
			merged.putAll(values);
			if (message.body().isJson()) {
				message.body().setJson(merged);
			}
			else {
				// Keeps a type such as text/json.
				message.body().setText(Json.text(merged));
			}
		});
	}

	/** The fields to merge into one message: the template's, then the bean's. */
	public record Fields(@Nullable Template template,
			@Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean) {

		boolean exist() {
			return this.template != null || this.bean != null;
		}

		boolean namesCaller() {
			return this.template != null && !Collections.disjoint(this.template.names(), CallerHeaders.CALLER_NAMES);
		}

		public boolean vary() {
			return this.bean != null || (this.template != null && !this.template.isLiteral());
		}

		Mono<Map<Object, @Nullable Object>> evaluate(GatewayExchange exchange, @Nullable GatewayResponse response) {
			Map<Object, @Nullable Object> fields = new LinkedHashMap<>();
			if (this.template != null && this.template.value(exchange, response, Map.of()) instanceof Map<?, ?> map) {
				fields.putAll(map);
			}
			return (this.bean != null) ? this.bean.apply(exchange).doOnNext(fields::putAll).thenReturn(fields)
					: Mono.just(fields);
		}

	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return true;
	}

}
