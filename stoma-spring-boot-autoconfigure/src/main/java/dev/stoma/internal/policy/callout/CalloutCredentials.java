package dev.stoma.internal.policy.callout;

import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.CallerAttributes;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.CallerHeaders;

/**
 * The client's headers and cookies that a callout sends, and that may say who is calling.
 */
public record CalloutCredentials(List<String> headers, List<String> cookies) {

	public static final CalloutCredentials NONE = new CalloutCredentials(List.of(), List.of());

	public static CalloutCredentials readBy(Stream<Template> templates, boolean forwardAuth) {
		String text = templates.map(Template::toString).collect(Collectors.joining(" "));
		Stream<String> headers = arguments(text, "header").filter((name) -> name.equalsIgnoreCase("cookie")
				|| !(CallerHeaders.isStandard(name) || name.equalsIgnoreCase("x-request-id")));
		return new CalloutCredentials(
				Stream.concat(headers, forwardAuth ? Stream.of("cookie") : Stream.empty()).toList(),
				arguments(text, "cookie").toList());
	}

	private static Stream<String> arguments(String text, String function) {
		return Pattern.compile("\\b" + function + "\\(\\s*\\\\?['\"]([^'\"\\\\]+)")
			.matcher(text)
			.results()
			.map((call) -> call.group(1));
	}

	/** Tells a cache further in whose request this is. */
	void mark(GatewayExchange exchange) {
		if (this.headers.isEmpty() && this.cookies.isEmpty()) {
			return;
		}
		GatewayRequest request = exchange.request();
		List<List<String>> values = Stream
			.concat(this.headers.stream().map(request::headers),
					this.cookies.stream().map((name) -> Stream.ofNullable(request.cookie(name)).toList()))
			.toList();
		if (!values.stream().allMatch(List::isEmpty)) {
			exchange.attribute(CallerAttributes.CREDENTIALS, Digests
				.sha256Hex(Objects.toString(exchange.attribute(CallerAttributes.CREDENTIALS), "") + Json.text(values)));
		}
	}

}
