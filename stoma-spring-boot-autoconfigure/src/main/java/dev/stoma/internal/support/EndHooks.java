package dev.stoma.internal.support;

import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

/**
 * Hooks that run once, when a message or an exchange ends. It is a base class rather than
 * a field, to save an object for each of them.
 *
 * @param <T> what the hooks are told about the end
 */
public abstract class EndHooks<T> {

	private @Nullable Consumer<T> hooks;

	private @Nullable T result;

	/** Adds a hook, which runs at once if the end has already come. */
	public final void onEnd(Consumer<T> hook) {
		Consumer<T> guarded = SafeCallbacks.guarded(hook);
		T ended;
		synchronized (this) {
			ended = this.result;
			if (ended == null) {
				this.hooks = (this.hooks != null) ? this.hooks.andThen(guarded) : guarded;
				return;
			}
		}
		guarded.accept(ended);
	}

	protected final synchronized boolean hasEnded() {
		return this.result != null;
	}

	/**
	 * Records the end.
	 * @return the hooks, to be run outside the lock; null if it had already ended
	 */
	protected final synchronized @Nullable Consumer<T> markEnded(T result) {
		if (this.result != null) {
			return null;
		}
		Consumer<T> due = this.hooks;
		this.result = result;
		this.hooks = null;
		return (due != null) ? due : (ignored) -> {
		};
	}

}
