package dev.stoma.internal.observe;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyInfo;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.ExchangeObserver;
import dev.stoma.internal.upstream.AssembledUpstream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The timeline, spans and debug headers of one exchange. */
final class InstrumentedObserver implements ExchangeObserver {

	private final @Nullable Timeline timeline;

	private final @Nullable RequestSpans spans;

	private final @Nullable DebugRequest debug;

	private InstrumentedObserver(@Nullable Timeline timeline, @Nullable RequestSpans spans,
			@Nullable DebugRequest debug) {
		this.timeline = timeline;
		this.spans = spans;
		this.debug = debug;
	}

	/** Starts to observe the exchange, if it is timed, traced or debugged. */
	static @Nullable InstrumentedObserver begin(Instruments instruments, List<PolicyInfo> policies, boolean timed,
			Exchange exchange) {
		DebugRequest debug = (instruments.debug != null) ? instruments.debug.takeRequest(exchange) : null;
		RequestSpans spans = (instruments.spans != null) ? instruments.spans.begin(exchange, policies) : null;
		if (!timed && debug == null && spans == null) {
			return null;
		}
		InstrumentedObserver observer = new InstrumentedObserver(
				(timed || debug != null) ? new Timeline(policies, System::nanoTime) : null, spans, debug);
		exchange.shared().observer(observer);
		return observer;
	}

	static @Nullable InstrumentedObserver of(GatewayExchange exchange) {
		return (Exchange.of(exchange).shared().observer() instanceof InstrumentedObserver observer) ? observer : null;
	}

	/** Adds {@code traceparent} and the debug headers to the route's response. */
	Mono<GatewayResponse> around(Mono<GatewayResponse> route) {
		if (this.spans == null && this.debug == null) {
			return route;
		}
		return route.doOnNext((response) -> {
			if (this.spans != null) {
				this.spans.respond(response);
			}
			if (this.debug != null && this.timeline != null) {
				this.debug.respond(response, this.timeline);
			}
		});
	}

	/** Follows one run of a policy, which starts now. */
	Mono<GatewayResponse> policy(int index, boolean applies, Mono<GatewayResponse> run) {
		return timed(index, applies, (this.spans != null && applies) ? this.spans.policy(index, run) : run);
	}

	Mono<GatewayResponse> timed(int index, boolean applies, Mono<GatewayResponse> run) {
		return (this.timeline != null) ? StageEndListener.of(run, this.timeline.enter(index, applies)) : run;
	}

	/** Makes one call to an upstream, which starts now. */
	Mono<GatewayResponse> call(AssembledUpstream target, PolicyChain stage, GatewayExchange exchange) {
		return (this.spans != null) ? this.spans.call(target, stage, exchange) : stage.next(exchange);
	}

	@Override
	public @Nullable String traceId() {
		return (this.spans != null) ? this.spans.traceId() : null;
	}

	@Override
	public @Nullable String spanId() {
		return (this.spans != null) ? this.spans.spanId() : null;
	}

	@Override
	public boolean isDebugging() {
		return this.debug != null;
	}

	@Override
	public boolean isDebugGranted(GatewayResponse response) {
		return this.debug != null && this.debug.isGranted(response);
	}

	@Override
	public void debug(String header, Object value) {
		if (this.debug != null) {
			this.debug.offer(header, value);
		}
	}

	@Override
	public void trace(String policyName, String action, Map<String, ?> data) {
		if (this.debug != null) {
			this.debug.note(policyName, action, data);
		}
	}

	@Override
	public Map<String, Duration> policies() {
		return (this.timeline != null) ? this.timeline.selfTimes() : Map.of();
	}

	@Override
	public List<Attempt> attempts() {
		return (this.timeline != null) ? this.timeline.attempts() : List.of();
	}

}
