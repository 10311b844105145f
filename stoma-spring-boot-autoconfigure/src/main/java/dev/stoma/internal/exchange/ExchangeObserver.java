package dev.stoma.internal.exchange;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayResponse;
import dev.stoma.Timings;
import org.jspecify.annotations.Nullable;

/** Traces, times and debugs one exchange. The defaults do nothing. */
public interface ExchangeObserver extends Timings {

	ExchangeObserver NONE = new ExchangeObserver() {
	};

	default @Nullable String traceId() {
		return null;
	}

	default @Nullable String spanId() {
		return null;
	}

	default boolean isDebugging() {
		return false;
	}

	default boolean isDebugGranted(GatewayResponse response) {
		return false;
	}

	default void debug(String header, Object value) {
	}

	default void trace(String policyName, String action, Map<String, ?> data) {
	}

	@Override
	default Map<String, Duration> policies() {
		return Map.of();
	}

	@Override
	default List<Attempt> attempts() {
		return List.of();
	}

}
