package dev.stoma;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.internal.expression.HeaderValues;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A policy's option that sets headers from {@link Template templates}. Values lose
 * control characters, and non-ASCII text is percent-encoded. A request header that says
 * who is calling is encoded so that no two callers get the same value. An empty value
 * removes the header, so that a client's own cannot survive. A list is comma-joined, but
 * for {@code Set-Cookie}, which gets a line for each entry.
 */
public final class HeaderTemplates {

	private final List<String> names;

	private final List<Template> values;

	private final List<Function<@Nullable Object, String>> requestEncoders;

	private HeaderTemplates(Map<String, Template> headers) {
		this.names = List.copyOf(headers.keySet());
		this.values = List.copyOf(headers.values());
		this.requestEncoders = headers.entrySet()
			.stream()
			.map((header) -> HeaderValues.encoderFor(header.getKey(), header.getValue().names()))
			.toList();
	}

	/**
	 * Checks the names: no {@code Host}, {@code Content-Length} or hop-by-hop header.
	 * @param headers the templates by header name
	 * @param option the option that holds them, as YAML spells it
	 * @param context where faults are reported
	 * @return the headers, ready to apply
	 */
	public static HeaderTemplates of(Map<String, Template> headers, String option, PolicyContext context) {
		HeaderText.checkEditable(headers.keySet(),
				(name, problem) -> context.check(false, option + "." + name, problem));

		return new HeaderTemplates(headers);
	}

	/** Sets the headers on a request or a response. */
	public void apply(GatewayMessage<?> target, GatewayExchange exchange) {
		apply(target, exchange, null, Map.of());
	}

	/**
	 * Sets the headers, with more to read; see
	 * {@link Condition#test(GatewayExchange, GatewayResponse, Map)}. Every template sees
	 * the headers as they were before the call.
	 */
	public void apply(GatewayMessage<?> target, GatewayExchange exchange, @Nullable GatewayResponse response,
			Map<String, ? extends @Nullable Object> extras) {
		@Nullable Object[] results = new Object[this.values.size()];
		for (int i = 0; i < results.length; i++) {
			results[i] = this.values.get(i).value(exchange, response, extras);
		}
		HttpHeaders headers = MessageParts.of(target).headers();
		for (String name : this.names) {
			MessageParts.of(target).hideTrailer(name);
			if (target instanceof GatewayRequest) {
				HeaderText.removeAnySpelling(headers, name);
			}
			else {
				headers.remove(name);
			}
		}
		for (int i = 0; i < results.length; i++) {
			String name = this.names.get(i);
			// Cookies on one line would be read as one cookie (RFC 9110, section 5.3).
			if (results[i] instanceof Collection<?> cookies && name.equalsIgnoreCase("set-cookie")) {
				cookies.forEach((cookie) -> add(headers, name, HeaderValues.text(cookie)));
			}
			else if (target instanceof GatewayRequest) {
				add(headers, name, this.requestEncoders.get(i).apply(results[i]));
			}
			else {
				add(headers, name, HeaderValues.text(results[i]));
			}
		}
	}

	private static void add(HttpHeaders headers, String name, String text) {
		if (!text.isEmpty()) {
			headers.add(name, text);
		}
	}

}
