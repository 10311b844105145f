package dev.stoma.internal.policy.cache;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.store.CacheKey;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** The fetches under way, so that concurrent misses can share one. */
final class CollapsedFetches {

	private static final Duration MAX_WAIT = Duration.ofSeconds(5);

	private static final long PASS_MILLIS = 10_000;

	private final Map<Id, Flight> flights = new ConcurrentHashMap<>();

	/**
	 * Until when not to share a key's fetches, by its hash. Otherwise each request for a
	 * busy, uncacheable URL would wait for another's response before it asked for its
	 * own.
	 */
	private final Cache<Integer, Long> passes = Caffeine.newBuilder()
		.executor(Runnable::run)
		.maximumSize(10_000)
		.build();

	private final Clock clock;

	CollapsedFetches(Clock clock) {
		this.clock = clock;
	}

	/** Whether waiting for this key has just proved useless. */
	boolean passes(CacheKey key, CallerKind caller) {
		Long until = this.passes.getIfPresent(new Id(key, caller).hashCode());
		return until != null && until > this.clock.millis();
	}

	/** Starts a flight, which the caller must land; null if one is under way. */
	@Nullable Flight start(CacheKey key, CallerKind caller) {
		Flight flight = new Flight(new Id(key, caller));
		return (this.flights.putIfAbsent(flight.id, flight) == null) ? flight : null;
	}

	/**
	 * What the flight under way stores. Empty if there is none, it stores nothing or is
	 * slow.
	 */
	Mono<Result> await(CacheKey key, CallerKind caller) {
		Flight flight = this.flights.get(new Id(key, caller));
		if (flight == null) {
			return Mono.empty();
		}
		flight.awaited = true;
		return flight.result.asMono().timeout(MAX_WAIT, Mono.empty());
	}

	/**
	 * What a fetch stored.
	 *
	 * @param stored the response
	 * @param request the request that it answered
	 * @param revalidated whether the upstream only confirmed it
	 */
	record Result(StoredResponse stored, CacheRequest request, boolean revalidated) {

		boolean isVariantFor(CacheRequest other) {
			List<String> names = Vary.names(this.stored.head().headers());
			return this.request.variant(names).equals(other.variant(names));
		}

	}

	// Callers of different kinds are apart, as what one gets the other often may not.
	private record Id(CacheKey key, CallerKind caller) {
	}

	/** One fetch that others may wait for. Only its first landing counts. */
	final class Flight {

		private final Sinks.One<Result> result = Sinks.one();

		private final Id id;

		private volatile boolean awaited;

		private Flight(Id id) {
			this.id = id;
		}

		void land(@Nullable Result stored) {
			if (CollapsedFetches.this.flights.remove(this.id, this)) {
				this.result.emitValue(stored, Sinks.EmitFailureHandler.FAIL_FAST);
			}
		}

		/** Notes that responses for this key are of no use to those who wait. */
		void discourage() {
			if (this.awaited) {
				CollapsedFetches.this.passes.put(this.id.hashCode(),
						CollapsedFetches.this.clock.millis() + PASS_MILLIS);
			}
		}

	}

}
