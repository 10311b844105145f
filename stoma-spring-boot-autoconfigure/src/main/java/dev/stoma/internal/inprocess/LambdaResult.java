package dev.stoma.internal.inprocess;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Reads a function's result by the rules of payload format 2.0. A malformed one is an
 * exception that quotes none of it.
 */
final class LambdaResult {

	private LambdaResult() {
	}

	static GatewayResponse read(byte[] payload) {
		Object value = parse(payload);
		if (!(value instanceof Map<?, ?> result) || !result.containsKey("statusCode")) {
			GatewayResponse response = GatewayResponse.of(200);
			response.body().setBytes((value instanceof String text) ? text.getBytes(StandardCharsets.UTF_8) : payload);
			return response.header("Content-Type", "application/json");
		}
		String status = String.valueOf(result.get("statusCode"));
		Assert.state(status.matches("[2-5]\\d\\d"), "The result's statusCode is not from 200 to 599");
		GatewayResponse response = GatewayResponse.of(Integer.parseInt(status));
		MessageParts parts = MessageParts.of(response);
		parts.payload(Payload.of(body(result)));
		field(result, "headers", Map.class).ifPresent((headers) -> addHeaders(response, headers));
		field(result, "cookies", List.class).ifPresent((cookies) -> add(response, "Set-Cookie", cookies));
		HopByHop.strip(parts.headers());
		if (!response.body().isEmpty()) {
			response.header("Content-Length", Long.toString(response.body().length()));
		}
		return response;
	}

	private static @Nullable Object parse(byte[] payload) {
		try {
			return (payload.length == 0) ? null : Json.mapper().readValue(payload, Object.class);
		}
		catch (IOException ex) {
			throw new IllegalStateException("The result is not JSON");
		}
	}

	private static byte[] body(Map<?, ?> result) {
		String body = field(result, "body", String.class).orElse("");
		return "true".equals(String.valueOf(result.get("isBase64Encoded")))
				? Base64.getDecoder().decode(body.replace("\r", "").replace("\n", ""))
				: body.getBytes(StandardCharsets.UTF_8);
	}

	private static void addHeaders(GatewayResponse response, Map<?, ?> headers) {
		headers.forEach((name, value) -> add(response, String.valueOf(name), value));
	}

	private static void add(GatewayResponse response, String name, @Nullable Object value) {
		Assert.state(HeaderText.isToken(name), "The result has a malformed header name");
		if (value instanceof List<?> values) {
			values.forEach((each) -> add(response, name, each));
		}
		else if (value != null) {
			response.addHeader(name, value.toString());
		}
	}

	private static <T> Optional<T> field(Map<?, ?> result, String name, Class<T> type) {
		Object value = result.get(name);
		Assert.state(value == null || type.isInstance(value), "The result's '" + name + "' has the wrong type");
		return Optional.ofNullable(value).map(type::cast);
	}

}
