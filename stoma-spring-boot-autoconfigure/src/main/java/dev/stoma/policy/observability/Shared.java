package dev.stoma.policy.observability;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import dev.stoma.internal.support.Hooks;

/**
 * Values that several policies use together, each closed when its last user lets go.
 *
 * @param <K> what a value is shared by
 * @param <V> the value
 */
final class Shared<K, V extends AutoCloseable> {

	private final Map<K, V> values = new HashMap<>();

	private final Map<K, Integer> users = new HashMap<>();

	synchronized Lease<V> lease(K key, Supplier<V> create) {
		V value = this.values.computeIfAbsent(key, (absent) -> create.get());
		this.users.merge(key, 1, Integer::sum);
		return new Lease<>(value, () -> release(key));
	}

	synchronized Map<K, V> values() {
		return Map.copyOf(this.values);
	}

	private synchronized void release(K key) {
		if (this.users.merge(key, -1, Integer::sum) == 0) {
			this.users.remove(key);
			Hooks.close(Objects.requireNonNull(this.values.remove(key)));
		}
	}

	/** One user's hold on a value. To be closed once. */
	record Lease<V>(V value, Runnable release) implements AutoCloseable {

		@Override
		public void close() {
			this.release.run();
		}

	}

}
