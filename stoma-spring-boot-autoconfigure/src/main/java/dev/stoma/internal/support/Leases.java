package dev.stoma.internal.support;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * Things that several policies of one gateway hold together. Each is made for its first
 * holder and, if {@link AutoCloseable}, closed after its last.
 */
public final class Leases {

	private final Map<Object, Held> held = new HashMap<>();

	@SuppressWarnings("unchecked")
	public synchronized <T> Lease<T> take(Object key, Supplier<T> create) {
		Held item = this.held.get(key);
		if (item == null) {
			item = new Held(create.get());
			this.held.put(key, item);
		}
		item.holders++;
		return new Lease<>((T) item.value, () -> giveBack(key));
	}

	private void giveBack(Object key) {
		Held item;
		synchronized (this) {
			item = Objects.requireNonNull(this.held.get(key));
			if (--item.holders > 0) {
				return;
			}
			this.held.remove(key);
		}
		if (item.value instanceof AutoCloseable resource) {
			Hooks.close(resource);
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

	private static final class Held {

		private final Object value;

		private int holders;

		Held(Object value) {
			this.value = value;
		}

	}

}
