package dev.stoma.internal.policy.headers;

import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayMessage;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.expression.HeaderValues;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/** Adds lines to headers, and keeps those that are there. */
public final class HeaderAdditions {

	private final Map<String, Template> templates;

	private final Map<String, Function<@Nullable Object, String>> requestEncoders = new HashMap<>();

	public HeaderAdditions(Map<String, Template> templates, PolicyContext context) {
		HeaderText.checkEditable(templates.keySet(),
				(name, problem) -> context.check(false, "add-headers." + name, problem));
		this.templates = new LinkedHashMap<>(templates);
		templates.forEach((name, template) -> {
			context.doubtUnless(!template.toString().isEmpty(), "add-headers." + name,
					"An empty value adds nothing. Give one, or remove this");
			this.requestEncoders.put(name, HeaderValues.encoderFor(name, template.names()));
		});
	}

	Set<String> names() {
		return this.templates.keySet();
	}

	/** Edits the response, or the request if there is none. */
	void apply(GatewayExchange exchange, @Nullable GatewayResponse response) {
		GatewayMessage<?> message = (response != null) ? response : exchange.request();
		this.templates.forEach((name, template) -> {
			Object value = template.value(exchange, response, Map.of());
			for (Object line : (value instanceof Collection<?> lines) ? lines : Collections.singleton(value)) {
				String text = (response != null) ? HeaderValues.text(line)
						: Objects.requireNonNull(this.requestEncoders.get(name)).apply(line);
				if (!text.isEmpty()) {
					message.addHeader(name, text);
				}
			}
		});
	}

}
