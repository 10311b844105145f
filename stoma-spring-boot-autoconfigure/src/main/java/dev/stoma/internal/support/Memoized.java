package dev.stoma.internal.support;

import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

/**
 * A value that is computed when first needed. Unlike Spring's {@code SingletonSupplier}
 * it takes no lock, so it cannot park an event loop; two threads may both compute it.
 *
 * @param <T> the value
 */
public final class Memoized<T> implements Supplier<T> {

	private final Supplier<T> compute;

	private volatile @Nullable T value;

	private Memoized(Supplier<T> compute) {
		this.compute = compute;
	}

	public static <T> Supplier<T> of(Supplier<T> compute) {
		return new Memoized<>(compute);
	}

	@Override
	public T get() {
		T known = this.value;
		if (known == null) {
			known = this.compute.get();
			this.value = known;
		}
		return known;
	}

}
