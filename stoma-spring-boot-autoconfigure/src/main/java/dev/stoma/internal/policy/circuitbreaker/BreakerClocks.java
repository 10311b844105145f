package dev.stoma.internal.policy.circuitbreaker;

import java.lang.reflect.Method;
import java.time.Clock;

import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * A breaker's clock, by reflection: Spring Cloud 2025.0's BOM lowers Resilience4j to 2.2,
 * whose breakers always use the system's.
 */
final class BreakerClocks {

	private static final @Nullable Method SETTER = ReflectionUtils.findMethod(CircuitBreakerConfig.Builder.class,
			"clock", Clock.class);

	private static final @Nullable Method GETTER = ReflectionUtils.findMethod(CircuitBreakerConfig.class, "getClock");

	private BreakerClocks() {
	}

	static CircuitBreakerConfig.Builder builder(Clock clock) {
		CircuitBreakerConfig.Builder builder = CircuitBreakerConfig.custom();
		if (SETTER != null) {
			ReflectionUtils.invokeMethod(SETTER, builder, clock);
		}
		return builder;
	}

	static Clock of(CircuitBreakerConfig config) {
		return (GETTER != null && ReflectionUtils.invokeMethod(GETTER, config) instanceof Clock clock) ? clock
				: Clock.systemUTC();
	}

}
