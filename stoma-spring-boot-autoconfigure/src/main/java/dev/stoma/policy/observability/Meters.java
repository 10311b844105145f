package dev.stoma.policy.observability;

import dev.stoma.PolicyContext;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;

import org.springframework.util.ClassUtils;

/**
 * The way to Micrometer, which may be absent.
 */
final class Meters {

	static final String STARTER = "org.springframework.boot:spring-boot-starter-actuator";

	private Meters() {
	}

	static boolean isAvailable() {
		return ClassUtils.isPresent("io.micrometer.core.instrument.MeterRegistry", Meters.class.getClassLoader());
	}

	/** Counts one dropped log entry each time it is run. Needs {@link #isAvailable()}. */
	static Runnable droppedEntries(PolicyContext context) {
		MeterRegistry registry = context.findBean(MeterRegistry.class).orElse(null);
		if (registry == null) {
			return () -> {
			};
		}
		return Counter.builder("gateway.log.dropped")
			.description("Request log entries dropped because the queue was full")
			.tag("gateway", context.gateway().name())
			.register(registry)::increment;
	}

}
