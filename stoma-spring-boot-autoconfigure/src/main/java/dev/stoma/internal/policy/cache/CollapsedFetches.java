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

	private static final long UNCOLLAPSIBLE_MILLIS = 10_000;

	private final Map<Id, SharedFetch> collapsedFetches = new ConcurrentHashMap<>();

	/**
	 * Until when not to share a key's fetches, by its hash. Otherwise each request for a
	 * busy, uncacheable URL would wait for another's response before it asked for its
	 * own.
	 */
	private final Cache<Integer, Long> uncollapsibleUntil = Caffeine.newBuilder()
		.executor(Runnable::run)
		.maximumSize(10_000)
		.build();

	private final Clock clock;

	CollapsedFetches(Clock clock) {
		this.clock = clock;
	}

	/** Whether waiting for this key has just proved useless. */
	boolean isUncollapsible(CacheKey key, CallerKind caller) {
		Long until = this.uncollapsibleUntil.getIfPresent(new Id(key, caller).hashCode());
		return until != null && until > this.clock.millis();
	}

	/**
	 * Starts a shared fetch, which the caller must complete; null if one is under way.
	 */
	@Nullable SharedFetch start(CacheKey key, CallerKind caller) {
		SharedFetch sharedFetch = new SharedFetch(new Id(key, caller));
		return (this.collapsedFetches.putIfAbsent(sharedFetch.id, sharedFetch) == null) ? sharedFetch : null;
	}

	/**
	 * What the shared fetch under way stores. Empty if there is none, it stores nothing
	 * or is slow.
	 */
	Mono<Result> await(CacheKey key, CallerKind caller) {
		SharedFetch sharedFetch = this.collapsedFetches.get(new Id(key, caller));
		if (sharedFetch == null) {
			return Mono.empty();
		}
		sharedFetch.awaited = true;
		return sharedFetch.result.asMono().timeout(MAX_WAIT, Mono.empty());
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

	/** One fetch that others may wait for. Only its first completion counts. */
	final class SharedFetch {

		private final Sinks.One<Result> result = Sinks.one();

		private final Id id;

		private volatile boolean awaited;

		private SharedFetch(Id id) {
			this.id = id;
		}

		void complete(@Nullable Result stored) {
			if (CollapsedFetches.this.collapsedFetches.remove(this.id, this)) {
				this.result.emitValue(stored, Sinks.EmitFailureHandler.FAIL_FAST);
			}
		}

		/** Notes that responses for this key are of no use to those who wait. */
		void markUncollapsible() {
			if (this.awaited) {
				CollapsedFetches.this.uncollapsibleUntil.put(this.id.hashCode(),
						CollapsedFetches.this.clock.millis() + UNCOLLAPSIBLE_MILLIS);
			}
		}

	}

}
