package dev.stoma.store.memory;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.store.CircuitStore;
import reactor.core.publisher.Mono;

final class MemoryCircuitStore implements CircuitStore {

	private final Cache<String, Instant> circuits;

	MemoryCircuitStore(Clock clock, int capacity) {
		this.circuits = Caches.on(clock)
			.maximumSize(capacity)
			.expireAfter(Expiry.<String, Instant>writing((name, until) -> Duration.between(clock.instant(), until)))
			.build();
	}

	@Override
	public Mono<Void> open(String name, Instant until) {
		return Mono.fromRunnable(() -> this.circuits.put(name, until));
	}

	@Override
	public Mono<Void> close(String name) {
		return Mono.fromRunnable(() -> this.circuits.invalidate(name));
	}

	@Override
	public Mono<Map<String, Instant>> openCircuits() {
		return Mono.fromSupplier(() -> Collections.unmodifiableMap(new HashMap<>(this.circuits.asMap())));
	}

	@Override
	public boolean isShared() {
		return false;
	}

}
