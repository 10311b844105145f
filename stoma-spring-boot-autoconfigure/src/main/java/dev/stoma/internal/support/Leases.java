package dev.stoma.internal.support;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Things that several policies of one gateway hold together. Each is made for its first
 * holder and, if {@link AutoCloseable}, closed after its last.
 */
public final class Leases {

	private final Map<Object, ReferenceCounted> held = new HashMap<>();

	@SuppressWarnings("unchecked")
	public synchronized <T> Lease<T> take(Object key, Supplier<T> create) {
		ReferenceCounted item = this.held.get(key);
		if (item == null) {
			item = new ReferenceCounted(create.get());
			this.held.put(key, item);
		}
		item.retain();
		return new Lease<>((T) item.value(), () -> giveBack(key));
	}

	/**
	 * A copy of all that is held, for a user whose keys and values are each of one type.
	 */
	public synchronized <K, V> Map<K, V> values(Class<K> keyType, Class<V> valueType) {
		return this.held.entrySet()
			.stream()
			.collect(Collectors.toMap((entry) -> keyType.cast(entry.getKey()),
					(entry) -> valueType.cast(entry.getValue().value())));
	}

	/** A copy of the values of one type. */
	public synchronized <V> List<V> values(Class<V> type) {
		return this.held.values()
			.stream()
			.map(ReferenceCounted::value)
			.filter(type::isInstance)
			.map(type::cast)
			.toList();
	}

	// Closes under the lock, so that a successor never overlaps with what it replaces.
	private synchronized void giveBack(Object key) {
		if (Objects.requireNonNull(this.held.get(key)).release()) {
			this.held.remove(key);
		}
	}

	/**
	 * One holder's claim, to be closed once.
	 *
	 * @param <T> what is held
	 * @param value what is held
	 * @param release gives it back
	 */
	public record Lease<T>(T value, Runnable release) implements AutoCloseable {

		@Override
		public void close() {
			this.release.run();
		}

	}

}
