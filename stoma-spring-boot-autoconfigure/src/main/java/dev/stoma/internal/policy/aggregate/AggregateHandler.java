package dev.stoma.internal.policy.aggregate;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.Template;
import dev.stoma.internal.support.Timers;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code aggregate}.
 *
 * @param personal whether the calls or the answer depend on more of the request than its
 * URL
 * @param awaited the parts that other parts read
 */
public record AggregateHandler(List<PartCall> calls, @Nullable Template body, Duration timeout, DataSize maxBodySize,
		boolean personal, Set<String> awaited) implements Policy {

	/** What a template may read and still give all callers the same for one URL. */
	private static final Set<String> IMPERSONAL = Set.of("part", "param", "query", "path", "host", "method");

	public static Policy of(List<PartCall> calls, Set<String> names, @Nullable Template body, Duration timeout,
			DataSize maxBodySize, PolicyContext context) {
		Map<String, Set<String>> reads = new LinkedHashMap<>();
		calls.forEach((call) -> reads.put(call.settings.name(), call.reads));
		PartReferences.refuseCycles(reads, context);
		if (body != null) {
			PartReferences.in(body, "body", names, context);
		}
		boolean personal = calls.stream().anyMatch((call) -> call.policies.mayDependOnCaller()) || Stream
			.concat(Stream.ofNullable(body),
					calls.stream().flatMap((call) -> call.settings.templates().values().stream()))
			.anyMatch((template) -> !IMPERSONAL.containsAll(template.names()));
		return new AggregateHandler(List.copyOf(calls), body, timeout, maxBodySize, personal,
				calls.stream().flatMap((call) -> call.reads.stream()).collect(Collectors.toUnmodifiableSet()));
	}

	@Override
	public Policy forRoute(RouteContext context) {
		return new AggregateHandler(this.calls.stream().map((call) -> call.forRoute(context)).toList(), this.body,
				this.timeout, this.maxBodySize, this.personal, this.awaited);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (exchange.request().isUpgrade()) {
			throw new GatewayException(400, "invalid_request", "This path answers with JSON, and opens no WebSocket");
		}
		return Mono.defer(() -> new Gathering(exchange).run());
	}

	/** The calls for one request. */
	private final class Gathering {

		private final GatewayExchange exchange;

		private final long start = System.nanoTime();

		private final Map<String, PartResult> results = new ConcurrentHashMap<>();

		private final Map<String, Sinks.Empty<Void>> ends = new HashMap<>();

		private final SizeLimit size = new SizeLimit(maxBodySize());

		private final Map<String, Function<String, @Nullable Object>> parts = Map.of(PartReferences.FUNCTION,
				this::valueOf);

		Gathering(GatewayExchange exchange) {
			this.exchange = exchange;
			calls().forEach((call) -> this.ends.put(call.settings.name(), Sinks.empty()));
		}

		/**
		 * The first failure of a required part, or the deadline, cancels the calls that
		 * are under way.
		 */
		Mono<GatewayResponse> run() {
			return Flux.fromIterable(calls())
				.flatMap(this::call)
				.next()
				.timeout(timeout(), Mono.empty(), Timers.here())
				.flatMap(Mono::<GatewayResponse>error)
				.switchIfEmpty(Mono.fromSupplier(this::answer));
		}

		/** Gives the failure of a required part. */
		private Mono<GatewayException> call(PartCall call) {
			return Mono.when(call.reads.stream().map((name) -> end(name).asMono()).toList())
				.then(Mono.defer(() -> send(call)))
				.mapNotNull((result) -> {
					if (result.failure() != null && call.settings.required()) {
						return result.failure();
					}
					this.results.put(result.name(), result);
					end(result.name()).tryEmitEmpty();
					return null;
				});
		}

		/** An optional part that hangs must leave time for the parts that wait for it. */
		private Mono<PartResult> send(PartCall call) {
			String name = call.settings.name();
			Duration left = timeout().minusNanos(System.nanoTime() - this.start);
			if (call.settings.required() || !awaited().contains(name)) {
				return call.send(this.exchange, this.parts, this.size, left);
			}
			Duration half = left.isNegative() ? Duration.ZERO : left.dividedBy(2);
			return call.send(this.exchange, this.parts, this.size, half)
				.timeout(half, Mono.fromSupplier(() -> PartResult.late(name)), Timers.here());
		}

		private Sinks.Empty<Void> end(String name) {
			return Objects.requireNonNull(this.ends.get(name));
		}

		private @Nullable Object valueOf(String name) {
			PartResult result = this.results.get(name);
			return (result != null) ? result.value() : null;
		}

		private GatewayResponse answer() {
			Map<String, @Nullable Object> values = new LinkedHashMap<>();
			List<String> missing = new ArrayList<>();
			Reuse reuse = new Reuse(personal() ? Set.of("private") : Set.of(), true, Long.MAX_VALUE, true, Set.of());
			for (PartCall call : calls()) {
				String name = call.settings.name();
				PartResult result = Objects.requireNonNullElseGet(this.results.get(name), () -> PartResult.late(name));
				GatewayException failure = result.failure();
				if (failure != null && call.settings.required()) {
					throw failure;
				}
				if (failure != null) {
					missing.add(name);
					this.exchange.trace("aggregate", "partial", Map.of("part", name, "status", failure.status()));
				}
				values.put(name, result.value());
				reuse = (result.reuse() != null) ? reuse.and(result.reuse()) : reuse.with("no-store");
			}
			GatewayResponse answer = GatewayResponse.json(shaped(values)).origin(GatewayResponse.Origin.UPSTREAM);
			reuse.applyTo(answer, this.exchange.request());
			return missing.isEmpty() ? answer : answer.header("x-partial", String.join(", ", missing));
		}

		private @Nullable Object shaped(Map<String, @Nullable Object> values) {
			Template shape = body();
			try {
				return (shape != null)
						? shape.value(this.exchange, null,
								Map.of(PartReferences.FUNCTION, (Function<String, @Nullable Object>) values::get))
						: values;
			}
			catch (IllegalStateException ex) {
				throw new GatewayException(502, "aggregate_failed", "The parts lack a value that the answer needs");
			}
		}

	}

}
