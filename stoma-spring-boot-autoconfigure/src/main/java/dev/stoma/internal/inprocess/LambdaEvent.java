package dev.stoma.internal.inprocess;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;

/**
 * A request as an API Gateway event of payload format 2.0.
 */
final class LambdaEvent {

	private static final String DEFAULT = "$default";

	private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("dd/MMM/yyyy:HH:mm:ss Z", Locale.ENGLISH)
		.withZone(ZoneOffset.UTC);

	private LambdaEvent() {
	}

	static byte[] of(GatewayExchange exchange, byte[] body) {
		GatewayRequest request = exchange.request();
		Map<String, Object> event = new LinkedHashMap<>();
		event.put("version", "2.0");
		event.put("routeKey", DEFAULT);
		event.put("rawPath", request.path());
		String query = Objects.requireNonNullElse(request.rawQuery(), "");
		event.put("rawQueryString", query);
		List<String> cookies = request.headers("cookie")
			.stream()
			.flatMap((line) -> Arrays.stream(line.split(";", -1)))
			.map((cookie) -> HeaderText.readable(cookie.trim()))
			.filter((cookie) -> !cookie.isEmpty())
			.toList();
		if (!cookies.isEmpty()) {
			event.put("cookies", cookies);
		}
		event.put("headers", headers(request));
		if (!query.isEmpty()) {
			event.put("queryStringParameters", parameters(query));
		}
		Map<String, String> variables = Exchange.of(exchange).shared().params();
		if (!variables.isEmpty()) {
			event.put("pathParameters", variables);
		}
		event.put("requestContext", context(exchange));
		String text = text(request, body);
		if (body.length > 0) {
			event.put("body", (text != null) ? text : Base64.getEncoder().encodeToString(body));
		}
		event.put("isBase64Encoded", text == null && body.length > 0);
		return Json.bytes(event);
	}

	private static Map<String, String> headers(GatewayRequest request) {
		Map<String, String> headers = new LinkedHashMap<>();
		MessageParts.of(request)
			.headers()
			.forEach((header) -> join(headers, header.getKey().toLowerCase(Locale.ROOT),
					HeaderText.readable(header.getValue())));
		headers.remove("cookie");
		return headers;
	}

	private static Map<String, String> parameters(String query) {
		Map<String, String> parameters = new LinkedHashMap<>();
		for (String pair : query.split("&", -1)) {
			String[] sides = pair.split("=", 2);
			if (!pair.isEmpty()) {
				join(parameters, Percent.decode(sides[0], true),
						(sides.length > 1) ? Percent.decode(sides[1], true) : "");
			}
		}
		return parameters;
	}

	private static void join(Map<String, String> values, String name, String value) {
		values.merge(name, value, (earlier, later) -> earlier + "," + later);
	}

	private static Map<String, Object> context(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		Instant now = Instant.now();
		Map<String, Object> context = new LinkedHashMap<>();
		context.put("accountId", "anonymous");
		context.put("apiId", "stoma");
		context.put("domainName", request.host());
		context.put("domainPrefix", request.host().split("\\.", 2)[0]);
		context.put("http",
				Map.of("method", request.method(), "path", request.path(), "protocol", "HTTP/1.1", "sourceIp",
						Objects.requireNonNullElse(exchange.clientIp(), ""), "userAgent",
						Objects.requireNonNullElse(request.header("user-agent"), "")));
		context.put("requestId", exchange.requestId());
		context.put("routeKey", DEFAULT);
		context.put("stage", DEFAULT);
		context.put("time", TIME.format(now));
		context.put("timeEpoch", now.toEpochMilli());
		return context;
	}

	/** The body as text, if its type is a textual one and its bytes survive as such. */
	private static @Nullable String text(GatewayRequest request, byte[] body) {
		String type = HeaderText.mediaType(request.header("content-type"));
		boolean textual = type.startsWith("text/") || HeaderText.isJson(type) || type.equals("application/xml")
				|| type.endsWith("+xml") || type.equals("application/javascript");
		if (!textual || request.header("content-encoding") != null) {
			return null;
		}
		try {
			return StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(body)).toString();
		}
		catch (CharacterCodingException ex) {
			return null;
		}
	}

}
