package dev.stoma.internal.policy.resilience;

import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;

/**
 * How a policy picks its key.
 *
 * @param source gives the key as the request has it
 * @param max the most keys with state of their own
 */
public record InstanceKeys(Function<GatewayExchange, @Nullable String> source, int max) {

	private static final int LONGEST = 80;

	/** The key, in a form fit for a meter's tag, a log line and a store; or empty. */
	String of(GatewayExchange exchange) {
		String raw = this.source.apply(exchange);
		if (raw == null || raw.isEmpty()) {
			return "";
		}
		String safe = (raw.length() <= LONGEST) ? Percent.encode(raw, InstanceKeys::isPlain) : raw;
		return (safe.length() <= LONGEST) ? safe : "~" + Digests.sha256Hex(raw).substring(0, 32);
	}

	private static boolean isPlain(int c) {
		return c < 128 && (Character.isLetterOrDigit(c) || "-._:@".indexOf(c) >= 0);
	}

}
