package dev.stoma.policy.transform;

import java.util.List;
import java.util.Locale;

import dev.stoma.Gateway;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.options.OptionChecks;

/**
 * Lets a POST stand for another method, provided that method would be given the same
 * route. The header never goes upstream.
 */
public final class OverrideMethod extends PolicySpec {

	/** The header that names the method. */
	private String header = "X-HTTP-Method-Override";

	/** The methods that a POST may stand for. */
	private List<String> allowedMethods = List.of("GET", "PUT", "PATCH", "DELETE");

	private OverrideMethod() {
		super("override-method", Priority.GUARD);
	}

	/** A policy with the defaults. */
	public static OverrideMethod create() {
		return new OverrideMethod();
	}

	/** Sets the header that names the method. */
	public OverrideMethod header(String header) {
		this.header = header;
		return this;
	}

	/** Sets the methods that a POST may stand for. */
	public OverrideMethod allowedMethods(String... methods) {
		this.allowedMethods = List.of(methods);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String header = OptionChecks.editableHeader(context::check, "header", this.header);
		List<String> allowed = OptionChecks.methods(context::check, "allowed-methods", this.allowedMethods);
		context.check(!this.allowedMethods.isEmpty(), "allowed-methods", "List at least one method");
		Gateway gateway = context.gateway();
		return Policy.onRequest((exchange) -> {
			GatewayRequest request = exchange.request();
			List<String> values = request.headers(header);
			HeaderText.removeAnySpelling(MessageParts.of(request).headers(), header);
			if (!request.method().equals("POST") || values.isEmpty()) {
				return;
			}
			if (values.size() > 1) {
				throw refusal(header + " is repeated");
			}
			String method = values.get(0).trim().toUpperCase(Locale.ROOT);
			if (allowed.contains(method)) {
				override(exchange, method, gateway);
			}
			else if (!method.isEmpty()) {
				throw refusal(header + " must be one of " + String.join(", ", allowed));
			}
		});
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
