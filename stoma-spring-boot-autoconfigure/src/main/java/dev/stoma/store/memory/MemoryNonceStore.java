package dev.stoma.store.memory;

import java.time.Clock;
import java.time.Duration;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.store.NonceStore;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

final class MemoryNonceStore implements NonceStore {

	private final Cache<String, Duration> nonces;

	private final int capacity;

	MemoryNonceStore(Clock clock, int capacity) {
		this.capacity = capacity;
		this.nonces = Caches.on(clock)
			.expireAfter(Expiry.<String, Duration>creating((key, lifetime) -> lifetime))
			.build();
	}

	@Override
	public Mono<Boolean> claim(String key, Duration lifetime) {
		return Mono.fromSupplier(() -> {
			if (this.nonces.getIfPresent(key) != null) {
				return false;
			}
			if (this.nonces.estimatedSize() >= this.capacity) {
				this.nonces.cleanUp();
				Assert.state(this.nonces.estimatedSize() < this.capacity,
						() -> "It holds " + this.capacity + " nonces, which is its limit");
			}
			return this.nonces.asMap().putIfAbsent(key, lifetime) == null;
		});
	}

}
