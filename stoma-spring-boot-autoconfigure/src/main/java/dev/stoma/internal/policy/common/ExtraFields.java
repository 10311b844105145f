package dev.stoma.internal.policy.common;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Template;
import dev.stoma.internal.support.FailureLog;
import org.jspecify.annotations.Nullable;

/**
 * Named values from templates and a function. One that fails is logged and left out.
 */
public final class ExtraFields {

	private final Map<String, Template> templates;

	private final @Nullable Function<GatewayExchange, Map<String, ?>> function;

	private final FailureLog failures;

	public ExtraFields(String policyName, Map<String, Template> templates,
			@Nullable Function<GatewayExchange, Map<String, ?>> function) {
		this.templates = new LinkedHashMap<>(templates);
		this.function = function;
		this.failures = new FailureLog("Policy '" + policyName + "'");
	}

	public Map<String, @Nullable Object> values(GatewayExchange exchange, @Nullable GatewayResponse response) {
		if (this.templates.isEmpty() && this.function == null) {
			return Map.of();
		}
		Map<String, @Nullable Object> values = new LinkedHashMap<>();
		this.templates.forEach((name, template) -> {
			try {
				values.put(name, template.value(exchange, response, Map.of()));
			}
			catch (RuntimeException ex) {
				this.failures.expressionFailed("the template of '" + name + "'", ex);
			}
		});
		try {
			Map<String, ?> computed = (this.function != null) ? this.function.apply(exchange) : null;
			if (computed != null) {
				values.putAll(computed);
			}
		}
		catch (RuntimeException ex) {
			this.failures.failed("its function", ex);
		}
		return values;
	}

}
