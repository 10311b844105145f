package dev.stoma.store.memory;

import java.time.Clock;

import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;

/**
 * Creates the stores of {@code stoma.store: memory}, for use beside shared ones.
 */
public final class MemoryStores {

	private MemoryStores() {
	}

	/** Counts for up to 100,000 keys; beyond that, the least used are forgotten. */
	public static RateLimitStore rateLimits(Clock clock) {
		return new MemoryRateLimitStore(clock, 100_000);
	}

	/** Holds up to 250,000 nonces; beyond that, it fails until some expire. */
	public static NonceStore nonces(Clock clock) {
		return new MemoryNonceStore(clock, 250_000);
	}

	/** Holds up to 10,000 open circuits, which no other gateway sees. */
	public static CircuitStore circuits(Clock clock) {
		return new MemoryCircuitStore(clock, 10_000);
	}

	/** Holds responses, up to each policy's {@code max-size}. */
	public static CacheStore cache(Clock clock) {
		return new MemoryCacheStore(clock);
	}

	/** Holds sessions in up to an eighth of the heap; beyond that, the least used end. */
	public static SessionStore sessions(Clock clock) {
		return new MemorySessionStore(clock, Runtime.getRuntime().maxMemory() / 8);
	}

}
