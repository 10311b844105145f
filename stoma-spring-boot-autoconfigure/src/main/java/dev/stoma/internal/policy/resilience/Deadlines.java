package dev.stoma.internal.policy.resilience;

import java.time.Instant;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;

/** The attribute and the error code by which other policies learn of a timeout. */
public final class Deadlines {

	public static final String ATTRIBUTE = "timeout.deadline";

	public static final String CODE = "gateway_timeout";

	private Deadlines() {
	}

	public static @Nullable Instant of(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof Instant deadline) ? deadline : null;
	}

}
