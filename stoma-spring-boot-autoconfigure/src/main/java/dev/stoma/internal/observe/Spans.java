package dev.stoma.internal.observe;

import java.util.List;

import dev.stoma.GatewayExchange;
import dev.stoma.PolicyInfo;
import io.micrometer.common.KeyValue;
import io.micrometer.tracing.Span;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.handler.TracingObservationHandler.TracingContext;
import io.micrometer.tracing.propagation.Propagator;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;

/**
 * The application's tracer. Loaded only if Micrometer Tracing is present.
 */
final class Spans {

	final Tracer tracer;

	final Propagator propagator;

	final boolean responseHeader;

	private final boolean policySpans;

	private Spans(Tracer tracer, Propagator propagator, TracingSettings options) {
		this.tracer = tracer;
		this.propagator = propagator;
		this.responseHeader = options.responseHeader;
		this.policySpans = options.policySpans;
	}

	static @Nullable Spans of(BeanFactory beans, TracingSettings options) {
		Tracer tracer = beans.getBeanProvider(Tracer.class).getIfUnique();
		if (tracer == null || tracer == Tracer.NOOP) {
			return null;
		}
		return new Spans(tracer, beans.getBeanProvider(Propagator.class).getIfUnique(() -> Propagator.NOOP), options);
	}

	boolean coversPolicies() {
		return this.policySpans;
	}

	/** The spans of a request, unless the application leaves this request unobserved. */
	@Nullable RequestSpans begin(GatewayExchange exchange, List<PolicyInfo> policies) {
		ServerRequestObservationContext observation = Instruments.serverObservation(exchange);
		TracingContext tracing = (observation != null) ? observation.get(TracingContext.class) : null;
		Span server = (tracing != null) ? tracing.getSpan() : null;
		if (observation == null || server == null || server.context().traceId().isEmpty()) {
			return null;
		}
		// As a low-cardinality value it would become a tag that other requests lack.
		observation.addHighCardinalityKeyValue(KeyValue.of("stoma.route", exchange.route().id()));
		return new RequestSpans(this, server, policies);
	}

}
