package dev.stoma.internal.consumers;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;

/**
 * Keeps with an exchange the consumer whose key it had. No template can read or forge
 * this value.
 */
public final class KeyHolder {

	private static final String ATTRIBUTE = "stoma.consumer";

	private final ApiConsumer consumer;

	private KeyHolder(ApiConsumer consumer) {
		this.consumer = consumer;
	}

	public static void set(GatewayExchange exchange, ApiConsumer consumer) {
		exchange.attribute(ATTRIBUTE, new KeyHolder(consumer));
	}

	public static @Nullable ApiConsumer of(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof KeyHolder holder) ? holder.consumer : null;
	}

}
