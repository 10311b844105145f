package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.fault.FaultReporter;
import io.micrometer.observation.ObservationRegistry;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.util.ClassUtils;

/** The tracing and debug header setup of one route table. */
public final class Instruments {

	final @Nullable DebugAccess debug;

	final @Nullable Spans spans;

	private final boolean serverObserved;

	public Instruments(DebugHeaderSettings debug, TracingSettings tracing, BeanFactory beans, FaultReporter reporter) {
		ObservationRegistry registry = beans.getBeanProvider(ObservationRegistry.class).getIfUnique();
		this.serverObserved = registry != null && registry != ObservationRegistry.NOOP;
		this.debug = DebugAccess.of(debug, reporter.within("debug-headers", debug));
		this.spans = (this.serverObserved
				&& ClassUtils.isPresent("io.micrometer.tracing.Tracer", Instruments.class.getClassLoader()))
						? Spans.of(beans, tracing) : null;
		if (tracing.policySpans && this.spans == null) {
			reporter.warn("stoma.tracing.policy-spans has no effect without a tracer. "
					+ "Add Actuator and io.micrometer:micrometer-tracing-bridge-otel");
		}
	}

	/** Gives WebFlux's observation of the request the pattern of the matched route. */
	public void matched(GatewayExchange exchange) {
		if (this.serverObserved) {
			ServerRequestObservationContext context = serverObservation(exchange);
			if (context != null) {
				context.setPathPattern(exchange.pathPattern());
			}
		}
	}

	static @Nullable ServerRequestObservationContext serverObservation(GatewayExchange exchange) {
		return exchange.serverExchange()
			.getAttribute(ServerRequestObservationContext.CURRENT_OBSERVATION_CONTEXT_ATTRIBUTE);
	}

}
