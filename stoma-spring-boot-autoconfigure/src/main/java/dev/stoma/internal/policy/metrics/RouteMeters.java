package dev.stoma.internal.policy.metrics;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.Timings;
import dev.stoma.internal.policy.common.ErrorCodes;
import dev.stoma.spi.RequestObserver;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import org.jspecify.annotations.Nullable;

/**
 * The meters of one route. They leave the registry when the route goes.
 */
final class RouteMeters implements AutoCloseable {

	private static final Set<String> METHODS = Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS",
			"TRACE", "CONNECT");

	private final GatewayMeters gatewayMeters;

	private final MeterRegistry registry;

	private final Tags common;

	private final AtomicInteger active = new AtomicInteger();

	/** Null for refusals with no route, which are never under way. */
	private final @Nullable Gauge gauge;

	private final Map<SeriesKey, Series> requests = new ConcurrentHashMap<>();

	private final Map<Integer, Timer> attempts = new ConcurrentHashMap<>();

	private final Map<String, Timer> policies = new ConcurrentHashMap<>();

	/** Guarded by {@code gatewayMeters}, as is every change to the request meters. */
	private boolean histogram;

	RouteMeters(GatewayMeters gatewayMeters, String routeId) {
		this.gatewayMeters = gatewayMeters;
		this.registry = gatewayMeters.registry;
		this.common = Tags.of("gateway", gatewayMeters.gateway.name(), "route", routeId);
		this.gauge = routeId.equals(RequestObserver.NO_ROUTE) ? null
				: Gauge.builder("gateway.requests.active", this.active, AtomicInteger::get)
					.description("Requests whose response has not ended")
					.tags(this.common)
					.register(this.registry);
	}

	void watch(GatewayExchange exchange, boolean perPolicy) {
		long start = System.nanoTime();
		String method = METHODS.contains(exchange.request().method()) ? exchange.request().method() : "OTHER";
		this.active.incrementAndGet();
		exchange.onEnd((completion) -> {
			this.active.decrementAndGet();
			try {
				recordRequest(exchange, method, completion, System.nanoTime() - start);
				recordTimings(exchange.timings(), perPolicy);
			}
			catch (RuntimeException ex) {
				this.gatewayMeters.failures.failed("the registry", ex);
			}
		});
	}

	private void recordRequest(GatewayExchange exchange, String method, GatewayExchange.Completion completion,
			long nanos) {
		Map<?, ?> assigned = AssignMetricsHandler.tags(exchange, completion.response());
		String error = Objects.requireNonNullElse(ErrorCodes.errorCode(completion), "none");
		Function<MeterLayout, SeriesKey> seriesKey = (layout) -> new SeriesKey(method, exchange.pathPattern(),
				completion.status(), error, customTags(layout, assigned));
		this.gatewayMeters.followReload();
		Series series = this.requests.get(seriesKey.apply(this.gatewayMeters.layout()));
		if (series == null) {
			synchronized (this.gatewayMeters) {
				series = this.requests.computeIfAbsent(seriesKey.apply(this.gatewayMeters.layout()), this::register);
			}
		}
		series.requests().increment();
		series.duration().record(nanos, TimeUnit.NANOSECONDS);
		if (series.errors() != null) {
			series.errors().increment();
		}
	}

	/** Alternating tag names and values. */
	private static List<String> customTags(MeterLayout layout, Map<?, ?> assigned) {
		List<String> tags = new ArrayList<>(2 * layout.tags().size());
		for (List<String> spellings : layout.tags().values()) {
			Object value = null;
			for (String spelling : spellings) {
				value = (value != null) ? value : assigned.get(spelling);
			}
			tags.add(spellings.get(0));
			tags.add(Objects.toString(value, "none"));
		}
		return tags;
	}

	private Series register(SeriesKey seriesKey) {
		Tags tags = this.common
			.and("method", seriesKey.method(), "path", seriesKey.path(), "status", Integer.toString(seriesKey.status()),
					"error", seriesKey.error())
			.and(seriesKey.custom().toArray(String[]::new));
		Timer.Builder duration = Timer.builder("gateway.request.duration")
			.description("Time until the response ended")
			.tags(tags);
		if (this.histogram) {
			duration.publishPercentileHistogram();
		}
		else if (this.gatewayMeters.layout().histogram()) {
			// Prometheus cannot mix summaries with histograms, so give it one bucket.
			duration.serviceLevelObjectives(Duration.ofSeconds(30));
		}
		return new Series(counter("gateway.requests", "Requests", tags), duration.register(this.registry),
				(seriesKey.status() >= 400) ? counter("gateway.request.errors", "Requests with status 400 and up", tags)
						: null);
	}

	private void recordTimings(Timings timings, boolean perPolicy) {
		for (Timings.Attempt attempt : timings.attempts()) {
			this.attempts
				.computeIfAbsent(attempt.status(),
						(status) -> timer("gateway.upstream.duration", "Time until the upstream's headers", "status",
								status.toString()))
				.record(attempt.duration());
		}
		if (perPolicy) {
			timings.policies()
				.forEach((name, time) -> this.policies
					.computeIfAbsent(name,
							(key) -> timer("gateway.policy.duration", "A policy's own time", "policy", key))
					.record(time));
		}
	}

	private Counter counter(String name, String description, Tags tags) {
		return Counter.builder(name).description(description).tags(tags).register(this.registry);
	}

	private Timer timer(String name, String description, String tag, String value) {
		return Timer.builder(name).description(description).tags(this.common).tag(tag, value).register(this.registry);
	}

	private void removeRequestMeters() {
		for (Series series : this.requests.values()) {
			Stream.<@Nullable Meter>of(series.requests(), series.duration(), series.errors())
				.filter(Objects::nonNull)
				.forEach(this.registry::remove);
		}
		this.requests.clear();
	}

	/** Starts the request meters afresh if their shape is to change. */
	void layOut(boolean layoutChanged, boolean histogram) {
		if (layoutChanged || histogram != this.histogram) {
			removeRequestMeters();
		}
		this.histogram = histogram;
	}

	@Override
	public void close() {
		synchronized (this.gatewayMeters) {
			removeRequestMeters();
		}
		if (this.gauge != null) {
			this.registry.remove(this.gauge);
		}
		this.attempts.values().forEach(this.registry::remove);
		this.policies.values().forEach(this.registry::remove);
	}

	private record SeriesKey(String method, String path, int status, String error, List<String> custom) {
	}

	private record Series(Counter requests, Timer duration, @Nullable Counter errors) {
	}

}
