package dev.stoma.internal.policy.callout;

import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.HeaderTemplates;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.expression.HeaderValues;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * Makes the call of an {@code http-callout} from its templates.
 */
public final class CalloutRequest {

	private static final Pattern URL = Pattern
		.compile("(?is)\\s*(https?://(?:\\[[0-9a-f:.]+]|[\\w.-]+)(?::(\\d{1,5}))?)(?:[/?].*|\\s*)");

	private final Template url;

	private final String origin;

	private final HttpMethod method;

	private final Map<String, Function<GatewayExchange, String>> headers = new LinkedHashMap<>();

	private final @Nullable Template body;

	private final UnaryOperator<String> bodyEscape;

	public CalloutRequest(@Nullable Template url, String method, Map<String, Template> headers, @Nullable Template body,
			PolicyContext context) {
		this.method = HttpMethod.valueOf(OptionChecks.method(context::check, "method", method));
		context.check(body == null || !Set.of(HttpMethod.GET, HttpMethod.HEAD).contains(this.method), "body",
				"A " + this.method + " has no body; set method to POST");
		HeaderTemplates.of(headers, "headers", context);
		headers.forEach((name, template) -> {
			Function<@Nullable Object, String> encoder = HeaderValues.encoderFor(name, template.names());
			this.headers.put(name, (exchange) -> encoder.apply(template.value(exchange)));
		});
		this.body = body;
		this.bodyEscape = escapeFor(headers);
		Matcher parts = URL.matcher(String.valueOf(url));
		if (url == null || !parts.matches() || (parts.group(2) != null && Integer.parseInt(parts.group(2)) > 65535)) {
			throw context.fault("url", "Give a URL such as http://auth:8080/check/#{principal}. "
					+ "Its scheme, host and port must be literal, and credentials go under headers");
		}
		this.url = url;
		this.origin = parts.group(1);
	}

	/** Escapes template values for a JSON or form body, to prevent injection. */
	private static UnaryOperator<String> escapeFor(Map<String, Template> headers) {
		String type = headers.entrySet()
			.stream()
			.filter((header) -> header.getKey().equalsIgnoreCase("content-type"))
			.map((header) -> HeaderText.mediaType(header.getValue().toString()))
			.findFirst()
			.orElse("");
		if (HeaderText.isJson(type)) {
			return (text) -> {
				String quoted = Json.text(text);
				return quoted.substring(1, quoted.length() - 1);
			};
		}
		return type.equals("application/x-www-form-urlencoded") ? Percent::encode : UnaryOperator.identity();
	}

	String origin() {
		return this.origin;
	}

	ClientRequest.Builder render(GatewayExchange exchange) {
		ClientRequest.Builder call = ClientRequest.create(this.method, address(exchange));
		if (this.body != null) {
			boolean json = this.body.isStructured();
			call.header("Content-Type", json ? "application/json" : "text/plain;charset=UTF-8")
				.body(BodyInserters.fromValue(json ? Json.bytes(this.body.value(exchange))
						: this.body.render(exchange, this.bodyEscape).getBytes(StandardCharsets.UTF_8)));
		}
		this.headers.forEach((name, renderer) -> {
			String value = renderer.apply(exchange);
			if (!value.isEmpty()) {
				call.headers((all) -> all.set(name, value));
			}
		});
		return call;
	}

	private URI address(GatewayExchange exchange) {
		String rest = this.url.render(exchange, Percent::encode).trim().substring(this.origin.length());
		if (RequestTargets.hasDotSegments(rest.split("\\?", 2)[0])) {
			throw new GatewayException(400, "invalid_request", "A value in the request has dot segments");
		}
		return URI.create(this.origin + RequestTargets.encodeIllegal(rest, StandardCharsets.UTF_8));
	}

	/** The finished call, which a handler must not have turned to another server. */
	ClientRequest finish(ClientRequest.Builder builder) {
		ClientRequest call = builder.build();
		Assert.state(this.origin.equalsIgnoreCase(call.url().getScheme() + "://" + call.url().getRawAuthority()),
				"A CalloutHandler must keep the scheme, host and port of the url option");
		return call;
	}

}
