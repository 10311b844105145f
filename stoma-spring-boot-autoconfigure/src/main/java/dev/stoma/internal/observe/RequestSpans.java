package dev.stoma.internal.observe;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyInfo;
import dev.stoma.internal.support.http.CallFailures;
import dev.stoma.internal.upstream.AssembledUpstream;
import io.micrometer.tracing.Span;
import io.micrometer.tracing.TraceContext;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/**
 * The spans of one request, beneath WebFlux's server span.
 */
final class RequestSpans {

	private static final String TRACEPARENT = "traceparent";

	/** The limits of W3C Trace Context and W3C Baggage. */
	private static final Map<String, Integer> MAX_MEMBERS = Map.of("tracestate", 32, "baggage", 180);

	private static final Pattern ADDRESS = Pattern.compile("\\w+://(\\[[^]]+]|[^/:?\\s,]+)(?::(\\d+))?[^\\s,]*");

	private final Spans spans;

	private final Span server;

	private final List<PolicyInfo> policies;

	/** The open span of each policy. */
	private final AtomicReferenceArray<@Nullable Span> open;

	RequestSpans(Spans spans, Span server, List<PolicyInfo> policies) {
		this.spans = spans;
		this.server = server;
		this.policies = policies;
		this.open = new AtomicReferenceArray<>(spans.coversPolicies() ? policies.size() : 0);
	}

	String traceId() {
		return this.server.context().traceId();
	}

	String spanId() {
		return this.server.context().spanId();
	}

	void respond(GatewayResponse response) {
		markIfFailed(this.server, response);
		response.onEnd((signal) -> markIfBroken(this.server, signal));
		if (this.spans.responseHeader) {
			// Some tracers use trace ids of 64 bits.
			response.header(TRACEPARENT, "00-" + "0".repeat(Math.max(0, 32 - traceId().length())) + traceId() + "-"
					+ spanId() + (Boolean.TRUE.equals(this.server.context().sampled()) ? "-01" : "-00"));
		}
	}

	Mono<GatewayResponse> policy(int index, Mono<GatewayResponse> run) {
		if (!this.spans.coversPolicies()) {
			return run;
		}
		PolicyInfo policy = this.policies.get(index);
		Span span = this.spans.tracer.spanBuilder()
			.setParent(parent(index))
			.name("policy:" + policy.name())
			.tag("policy.name", policy.name())
			.tag("policy.priority", Integer.toString(policy.priority()))
			.start();
		this.open.set(index, span);
		return StageEndListener.of(run, (response) -> {
			this.open.compareAndSet(index, span, null);
			if (response != null) {
				markIfFailed(span, response);
			}
			span.end();
		});
	}

	/** Sends a copy of the request under a client span, which ends with the body. */
	Mono<GatewayResponse> call(AssembledUpstream target, PolicyChain stage, GatewayExchange exchange) {
		GatewayExchange attempt = exchange.fork();
		GatewayRequest request = attempt.request();
		Span span = this.spans.tracer.spanBuilder()
			.setParent(parent(this.open.length()))
			.kind(Span.Kind.CLIENT)
			.name("upstream " + exchange.route().id())
			.start();
		if (!span.isNoop()) {
			describe(span, target, attempt);
		}
		Map<String, String> fields = new HashMap<>(4);
		this.spans.propagator.inject(span.context(), fields, (carrier, name, value) -> fields.put(name, value));
		String parent = request.header(TRACEPARENT);
		if (fields.containsKey(TRACEPARENT) && (parent == null || !parent.contains(traceId()))) {
			// The caller's state belongs to a trace that this one does not continue.
			request.removeHeader("tracestate");
		}
		fields.forEach((name, value) -> request.header(name, withFurtherLines(name, value, request)));
		return StageEndListener.of(stage.next(attempt), (response) -> end(span, response));
	}

	/**
	 * A tracer reads only the first line of a list header, so the others are joined on.
	 */
	private static String withFurtherLines(String name, String injected, GatewayRequest request) {
		Integer limit = MAX_MEMBERS.get(name);
		List<String> lines = (limit != null) ? request.headers(name) : List.of();
		if (limit == null || lines.size() < 2) {
			return injected;
		}
		Set<String> keys = new HashSet<>();
		return Stream.concat(Stream.of(injected), lines.stream().skip(1))
			.flatMap((line) -> Arrays.stream(line.split(",")))
			.map(String::trim)
			.filter((member) -> member.contains("=") && keys.add(member.substring(0, member.indexOf('=')).trim()))
			.limit(limit)
			.collect(Collectors.joining(","));
	}

	private static void describe(Span span, AssembledUpstream target, GatewayExchange exchange) {
		span.tag("http.request.method", exchange.request().method());
		span.tag("stoma.route", exchange.route().id());
		span.tag("stoma.upstream", target.describe());
		tagAddress(span, target.describe());
		if (target.describe().contains("://")) {
			// A pool, a load balancer or a filter settles the address only at the last
			// moment.
			exchange.request().beforeSend((url, headers) -> tagAddress(span, CallFailures.server(url)));
		}
	}

	private static void tagAddress(Span span, String url) {
		Matcher address = ADDRESS.matcher(url);
		if (address.matches()) {
			span.tag("server.address", address.group(1));
			if (address.group(2) != null) {
				span.tag("server.port", address.group(2));
			}
		}
	}

	private static void end(Span span, @Nullable GatewayResponse response) {
		if (response == null) {
			mark(span, new GatewayException(499, "cancelled", "The call was abandoned before the upstream answered"));
			span.end();
			return;
		}
		if (response.origin() == GatewayResponse.Origin.UPSTREAM) {
			span.tag("http.response.status_code", Integer.toString(response.status()));
		}
		markIfFailed(span, response);
		response.onEnd((signal) -> {
			markIfBroken(span, signal);
			span.end();
		});
	}

	/** The innermost open span of a policy before this index. */
	private TraceContext parent(int index) {
		for (int i = index - 1; i >= 0; i--) {
			Span span = this.open.get(i);
			if (span != null) {
				return span.context();
			}
		}
		return this.server.context();
	}

	private static void markIfFailed(Span span, GatewayResponse response) {
		int status = response.status();
		if (status >= 500) {
			mark(span, Objects.requireNonNullElseGet(response.error(),
					() -> new GatewayException(502, Integer.toString(status), "The response has status " + status)));
		}
	}

	private static void markIfBroken(Span span, SignalType signal) {
		if (signal == SignalType.ON_ERROR) {
			mark(span, new GatewayException(502, "response_aborted", "The response's body broke off"));
		}
	}

	private static void mark(Span span, GatewayException error) {
		span.tag("error.type", error.code()).error(error);
	}

}
