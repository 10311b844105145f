package dev.stoma.internal.policy.overridemethod;

import java.util.List;
import java.util.Locale;

import dev.stoma.Gateway;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Mono;

/** Runs {@code override-method}. */
public record OverrideMethodHandler(String header, List<String> allowed, Gateway gateway) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		readOverride(exchange);
		return chain.next(exchange);
	}

	private void readOverride(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		List<String> values = request.headers(this.header);
		request.removeHeaderInAnySpelling(this.header);
		if (!request.method().equals("POST") || values.isEmpty()) {
			return;
		}
		if (values.size() > 1) {
			throw refusal(this.header + " is repeated");
		}
		String method = values.get(0).trim().toUpperCase(Locale.ROOT);
		if (this.allowed.contains(method)) {
			override(exchange, method, this.gateway);
		}
		else if (!method.isEmpty()) {
			throw refusal(this.header + " must be one of " + String.join(", ", this.allowed));
		}
	}

	private static void override(GatewayExchange exchange, String method, Gateway gateway) {
		GatewayExchange trial = exchange.fork();
		trial.request().method(method);
		// Otherwise a POST would get past the policies of the method's own route.
		if (gateway.match(trial).filter((route) -> route.id().equals(exchange.route().id())).isEmpty()) {
			throw refusal("A POST cannot stand for " + method + " on this path");
		}
		exchange.attribute("method.original", "POST");
		exchange.request().method(method);
		if (method.equals("GET") || method.equals("HEAD")) {
			exchange.request().removeHeader("Expect").body().clear();
		}
	}

	private static GatewayException refusal(String message) {
		return new GatewayException(400, "invalid_method_override", message);
	}

}
