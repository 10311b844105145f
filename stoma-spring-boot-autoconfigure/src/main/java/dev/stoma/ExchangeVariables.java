package dev.stoma;

import java.net.InetAddress;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.internal.expression.Variables;
import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.message.ClockHost;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;

/** An exchange, as conditions and templates read it. */
record ExchangeVariables(GatewayExchange exchange, @Nullable GatewayResponse response,
		Map<String, ? extends @Nullable Object> extras) implements Variables {

	@Override
	public @Nullable Object value(String name) {
		Identity identity = this.exchange.identity();
		return switch (name) {
			// Some upstreams take "delete" for DELETE, so a condition must too.
			case "method" -> this.exchange.request().method().toUpperCase(Locale.ROOT);
			case "path" -> this.exchange.request().decodedPath();
			case "host" -> this.exchange.request().host();
			case "ip" -> this.exchange.clientIp();
			case "principal" -> (identity != null && !identity.name().isEmpty()) ? identity.name() : null;
			case "requestId" -> this.exchange.requestId();
			case "status" -> (this.response != null) ? Integer.valueOf(this.response.status()) : null;
			default -> this.extras.get(name);
		};
	}

	@Override
	@SuppressWarnings("unchecked")
	public @Nullable Object call(String name, String argument) {
		Identity identity = this.exchange.identity();
		return switch (name) {
			case "header" -> readable(this.exchange.request().header(argument));
			case "query" -> this.exchange.request().query(argument);
			case "cookie" -> readable(this.exchange.request().cookie(argument));
			case "param" -> this.exchange.param(argument);
			case "claim" -> (identity != null) ? identity.claim(argument) : null;
			case "attr" -> this.exchange.attribute(argument);
			case "hasRole" -> identity != null && identity.roles().contains(argument);
			case "hasScope" -> identity != null && identity.scopes().contains(argument);
			case "responseHeader" -> (this.response != null) ? readable(this.response.header(argument)) : null;
			default -> (this.extras.get(name) instanceof Function<?, ?> function)
					? ((Function<String, ?>) function).apply(argument) : null;
		};
	}

	@Override
	public List<String> values(String kind, String name) {
		// Reading the first value tells a guard if there are others.
		call(kind, name);
		GatewayRequest request = this.exchange.request();
		return switch (kind) {
			case "header" -> request.headers(name).stream().map(HeaderText::readable).toList();
			case "query" -> request.queries(name);
			default -> Cookies.pairs(request.headers("cookie"))
				.filter((cookie) -> cookie.getKey().equals(name))
				.map((cookie) -> HeaderText.readable(cookie.getValue()))
				.toList();
		};
	}

	@Override
	public Instant now() {
		return (this.exchange instanceof ClockHost host) ? host.clock().instant() : Instant.now();
	}

	private static @Nullable String readable(@Nullable String headerValue) {
		return (headerValue != null) ? HeaderText.readable(headerValue) : null;
	}

	@Override
	public @Nullable InetAddress clientAddress() {
		return this.exchange.clientAddress();
	}

	@Override
	public List<String> methodOverrides() {
		GatewayRequest request = this.exchange.request();
		return LenientReadings.methodOverrides(MessageParts.of(request).headers(), request.rawQuery());
	}

	@Override
	public List<String> pathOverrides() {
		return this.exchange.isFromTrustedProxy() ? List.of()
				: LenientReadings.pathOverrides(MessageParts.of(this.exchange.request()).headers());
	}

	@Override
	public @Nullable GuardReads guardReads() {
		return MessageParts.of(this.exchange.request()).guardReads();
	}

}
