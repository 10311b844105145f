package dev.stoma.internal.support;

import org.jspecify.annotations.Nullable;
import reactor.core.Fuseable;
import reactor.core.publisher.Mono;

/**
 * Spares the operators around a result that is known already.
 */
public final class Monos {

	private Monos() {
	}

	/**
	 * The value of a {@link Mono#just}; null for any other Mono, which must be subscribed
	 * to.
	 */
	@SuppressWarnings("unchecked")
	public static <T> @Nullable T knownValue(Mono<T> mono) {
		try {
			return (mono instanceof Fuseable.ScalarCallable<?> scalar) ? (T) scalar.call() : null;
		}
		catch (Exception signalledOnSubscription) {
			return null;
		}
	}

}
