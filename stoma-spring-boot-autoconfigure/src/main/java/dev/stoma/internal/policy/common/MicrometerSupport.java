package dev.stoma.internal.policy.common;

import dev.stoma.PolicyContext;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;

import org.springframework.util.ClassUtils;

/** Access to Micrometer, which may be absent from the class path. */
public final class MicrometerSupport {

	public static final String STARTER = "org.springframework.boot:spring-boot-starter-actuator";

	private MicrometerSupport() {
	}

	public static boolean isAvailable() {
		return ClassUtils.isPresent("io.micrometer.core.instrument.MeterRegistry",
				MicrometerSupport.class.getClassLoader());
	}

	/** Counts one dropped log entry each time it is run. Needs {@link #isAvailable()}. */
	public static Runnable droppedEntries(PolicyContext context) {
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
